import type { ComponentChildren, JSX } from "preact";
import { figureSvg } from "../../charts/draw.js";
import type { Figure } from "../../charts/figure.js";
import { leastWidth } from "../../charts/layout.js";
import type { SvgNode } from "../../charts/svg.js";
import { type ModelSource, stem } from "../project/project.js";
import { catalogueName } from "../project/shipped.js";
import { copyText, download } from "../state/files.js";
import { notify } from "../state/notices.js";
import { theme } from "../state/theme.js";
import { Button } from "./button.js";
import { Downloads } from "./downloads.js";

interface ResultFooterProps {
  /** The one that gave the result. */
  model: ModelSource;
  /** Ends the files' names. */
  suffix?: string;
  commands: string[];
  figure?: Figure;
  /** The text, or what has it made. */
  csv: string | (() => void);
  children?: ComponentChildren;
}

const PICTURE_WIDTH = 800;

/** The command line that gives the same result, and the result as files. */
export function ResultFooter({ model, suffix = "", commands, figure, csv, children }: ResultFooterProps): JSX.Element {
  const name = stem(model.file) + suffix;
  const copy = async (command: string): Promise<unknown> =>
    notify((await copyText(command)) ? "The command was copied." : "Select the command, and copy it by hand.");
  const draw =
    figure &&
    ((): SvgNode => figureSvg(figure, { width: Math.max(PICTURE_WIDTH, leastWidth(figure)), theme: theme.value }));
  return (
    <footer class="result-footer">
      <div class="commands">
        {commands.map((command, i) => (
          <div key={i} class="command">
            <code title="The command line that gives the same result">{command}</code>
            <Button kind="quiet" icon="copy" label="Copy the command" onClick={() => copy(command)} />
          </div>
        ))}
      </div>
      <Downloads name={name} draw={draw}>
        <Button kind="quiet" onClick={typeof csv === "string" ? () => download(`${name}.csv`, csv) : csv}>
          CSV
        </Button>
        {children}
        {catalogueName(model) === undefined && (
          <Button
            kind="quiet"
            label={`Model: ${model.file}, which the command reads`}
            onClick={() => download(model.file, model.text)}
          >
            Model
          </Button>
        )}
      </Downloads>
    </footer>
  );
}
