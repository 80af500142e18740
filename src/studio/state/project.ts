import { batch, computed, type ReadonlySignal, signal } from "@preact/signals";
import { newProject, type Project, type Scenario, type Settings } from "../project/project.js";
import { catalogueSource } from "../project/shipped.js";

/** Never changed in place: a part is the same object for as long as it has the same content. */
export const project = signal<Project>(newProject(catalogueSource("sir")));

/** Counts the pieces of work that were opened, so that what belongs to one can be dropped with it. */
export const opening = signal(0);

/** Whether there is a change that the browser has yet to store. */
export const unstored = { isChanged: false };

/** A signal for one part, which stays quiet while only other parts change. */
function part<Key extends keyof Project>(key: Key): ReadonlySignal<Project[Key]> {
  return computed(() => project.value[key]);
}

export const [model, settings, view, note] = [part("model"), part("settings"), part("view"), part("note")];
export const [plot, pins, table] = [part("plot"), part("pins"), part("table")];
export const [chanceChoices, mapAxes] = [part("chance"), part("map")];
export const [fitChoices, inferChoices] = [part("fit"), part("infer")];

export const scenario = computed((): Scenario => ({ model: model.value, settings: settings.value }));

export function change(changes: Partial<Project>): void {
  if (Object.keys(changes).some((key) => key !== "view")) unstored.isChanged = true;
  project.value = { ...project.peek(), ...changes };
}

export function changeSettings(changes: Partial<Settings>): void {
  change({ settings: { ...settings.peek(), ...changes } });
}

/** Without a value, the name goes back to the model's own. */
export function setValue(name: string, value?: number): void {
  const set = new Map(Object.entries(settings.peek().set));
  if (value === undefined) set.delete(name);
  else set.set(name, value);
  changeSettings({ set: Object.fromEntries(set) });
}

export function replaceProject(next: Project): void {
  batch(() => {
    opening.value++;
    project.value = next;
  });
}
