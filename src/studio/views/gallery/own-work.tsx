import type { JSX } from "preact";
import { Button } from "../../components/button.js";
import { readProject } from "../../project/format.js";
import type { Shelved } from "../../project/shelf.js";
import { download } from "../../state/files.js";
import { openShelved, shelf, shelfRevision } from "../../state/keeping.js";

function describe({ json }: Shelved): string {
  try {
    const { model, table, settings } = readProject(json, "");
    const changed = Object.keys(settings.set).slice(0, 4).join(", ");
    return [model.file, table && `with ${table.file}`, changed && `(${changed} changed)`].filter(Boolean).join(" ");
  } catch {
    return "Work that cannot be read";
  }
}

function remove(item: Shelved): void {
  if (!confirm(`Delete “${describe(item)}” from this browser?`)) return;
  shelf?.remove(item.id);
  shelfRevision.value++;
}

export function OwnWork(): JSX.Element | null {
  const items = shelfRevision.value >= 0 ? (shelf?.list() ?? []) : [];
  if (items.length === 0) return null;
  return (
    <>
      <h2>Your work in this browser</h2>
      <ul class="card own-work">
        {items.map((item) => (
          <li key={item.id}>
            <button type="button" class="button quiet" onClick={() => openShelved(item.id)}>
              {describe(item)}
            </button>
            <span class="hint">
              {shelf?.isOpen(item.id)
                ? "open now"
                : item.started.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })}
            </span>
            <Button
              kind="quiet"
              icon="download"
              label="Save as a file"
              onClick={() => download("work.kermack", item.json)}
            />
            <Button kind="quiet" icon="close" label="Delete" onClick={() => remove(item)} />
          </li>
        ))}
      </ul>
    </>
  );
}
