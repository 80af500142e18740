import type { JSX } from "preact";
import { CATALOGUE_ENTRIES, type GalleryEntry } from "../../gallery/entries.js";
import { STUDIES } from "../../gallery/studies.js";
import { useAlways } from "../../state/follow.js";
import { openProject } from "../../state/keeping.js";
import { Work } from "../../state/work.js";
import { OwnWork } from "./own-work.js";
import { Thumbnail } from "./thumbnail.js";

const ENTRIES = [...STUDIES, ...CATALOGUE_ENTRIES];
const PROJECTS = ENTRIES.map(({ project }) => project);
const work = new Work("thumbnails");

function tiles(entries: GalleryEntry[]): JSX.Element {
  return (
    <div class="tiles">
      {entries.map((entry) => (
        <button key={entry.name} type="button" class="tile" onClick={() => openProject(entry.project)}>
          <Thumbnail figure={work.result.value?.output[ENTRIES.indexOf(entry)]} />
          <strong>{entry.name}</strong>
          <span class="hint">{entry.about}</span>
        </button>
      ))}
    </div>
  );
}

export function GalleryView(): JSX.Element {
  useAlways(work, PROJECTS);
  return (
    <>
      <h1>Gallery</h1>
      <OwnWork />
      <h2>Worked studies</h2>
      {tiles(STUDIES)}
      <h2>Catalogue</h2>
      {tiles(CATALOGUE_ENTRIES)}
    </>
  );
}
