import type { JSX } from "preact";
import { Button } from "../../components/button.js";
import { Icon } from "../../components/icon.js";
import { textToBase64 } from "../../project/base64.js";
import { SHIPPED_TABLES, shippedTable } from "../../project/shipped.js";
import { chooseFiles, openFiles, takeTable } from "../../state/files.js";

function takeText(text: string): void {
  if (text.trim()) takeTable({ file: "pasted.txt", base64: textToBase64(text), options: {} });
}

/** A spreadsheet puts a picture of the cells beside their text, so the text comes first. */
export function takePasted(event: ClipboardEvent): void {
  const text = event.clipboardData?.getData("text/plain") ?? "";
  if (!text) void openFiles(event.clipboardData?.files ?? []);
  else if (text.trim().includes("\n")) takeText(text);
  else return;
  event.preventDefault();
}

export function TableInput(): JSX.Element {
  return (
    <section class="card empty" aria-label="Table">
      <Icon name="table" />
      <h2>Drop a table here, or paste one</h2>
      <p class="hint">CSV, text or an Excel workbook, as you saved it. It stays on this machine.</p>
      <textarea
        aria-label="Paste a table"
        rows={4}
        placeholder={"day\tcases\n1\t3\n2\t8"}
        onChange={(event) => takeText(event.currentTarget.value)}
      />
      <Button kind="primary" onClick={chooseFiles}>
        Choose a file…
      </Button>
      <div class="row">
        <span class="hint">Or try</span>
        {SHIPPED_TABLES.map((name) => (
          <button key={name} type="button" class="chip" onClick={() => takeTable(shippedTable(name))}>
            {name}
          </button>
        ))}
      </div>
    </section>
  );
}
