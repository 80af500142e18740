import type { ComponentChildren, JSX } from "preact";
import type { SvgNode } from "../../charts/svg.js";
import { notifyError } from "../state/notices.js";
import { savePng, saveSvg } from "../state/pictures.js";
import { Button } from "./button.js";
import { Icon } from "./icon.js";

interface DownloadsProps {
  /** The files' name, without an ending. */
  name: string;
  draw?(): SvgNode;
  /** Buttons for other files. */
  children?: ComponentChildren;
}

export function Downloads({ name, draw, children }: DownloadsProps): JSX.Element {
  return (
    <fieldset class="downloads" aria-label="Download">
      <Icon name="download" />
      {draw && (
        <>
          <Button kind="quiet" onClick={() => saveSvg(name, draw())}>
            SVG
          </Button>
          <Button kind="quiet" onClick={() => savePng(name, draw()).catch(notifyError)}>
            PNG
          </Button>
        </>
      )}
      {children}
    </fieldset>
  );
}
