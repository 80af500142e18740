import type { JSX } from "preact";
import { CATALOGUE_ENTRIES } from "../../gallery/entries.js";
import { STUDIES } from "../../gallery/studies.js";
import { openProject } from "../../state/keeping.js";

export function QuickGallery(): JSX.Element {
  return (
    <section class="quick-gallery" aria-label="Gallery">
      <h2>Worked studies</h2>
      <div class="tiles">
        {STUDIES.map(({ name, about, project }) => (
          <button key={name} type="button" class="tile" onClick={() => openProject(project)}>
            <strong>{name}</strong>
            <span class="hint">{about}</span>
          </button>
        ))}
      </div>
      <h2>Catalogue</h2>
      <div class="row">
        {CATALOGUE_ENTRIES.map(({ name, about, project }) => (
          <button key={name} type="button" class="chip" title={about} onClick={() => openProject(project)}>
            {name}
          </button>
        ))}
      </div>
    </section>
  );
}
