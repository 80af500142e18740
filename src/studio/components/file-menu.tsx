import type { JSX } from "preact";
import { chooseFiles, saveModel, saveWork } from "../state/files.js";
import { Button } from "./button.js";
import { lazyView } from "./lazy-view.js";
import { Menu } from "./menu.js";

const ExportItems = lazyView(async () => (await import("./export-items.js")).ExportItems);

export function FileMenu(): JSX.Element {
  return (
    <Menu label="File">
      <Button onClick={chooseFiles}>Open work, a model or a table…</Button>
      <Button onClick={saveWork}>Save work</Button>
      <Button onClick={saveModel}>Save the model’s text</Button>
      <ExportItems />
    </Menu>
  );
}
