import { InputError } from "../../base/errors.js";
import { readProject, writeProject } from "./format.js";
import type { Project } from "./project.js";

export type Store = Pick<Storage, "getItem" | "setItem" | "removeItem" | "key" | "length">;

export interface Shelved {
  id: string;
  started: Date;
  json: string;
}

const WORK = "kermack:work:";
const CURRENT = "kermack:current";
const VISITED = "kermack:visited";
/** In characters. Browsers give a site about five million in all. */
const LARGEST_TABLE = 2_000_000;

/**
 * The work that a browser keeps. Each piece has a key of its own, so that opening one never replaces another. What was
 * opened but not yet changed lasts only as long as its tab.
 */
export class Shelf {
  private id?: string;
  /** What the key held when this tab last looked. */
  private seen: string | null = null;

  constructor(
    private readonly lasting: Store,
    private readonly tab: Store,
  ) {}

  /** What was open last. Throws an `InputError` where that cannot be read, and leaves it in place. */
  restore(): Project | undefined {
    const visited = this.tab.getItem(VISITED);
    if (visited !== null) return readProject(visited, "the work kept in this tab");
    const id = this.tab.getItem(CURRENT) ?? this.lasting.getItem(CURRENT);
    return id === null || this.lasting.getItem(WORK + id) === null ? undefined : this.take(id);
  }

  /** Makes a stored piece the one that changes are written to. */
  take(id: string): Project {
    const json = this.lasting.getItem(WORK + id);
    if (json === null) throw new InputError("that work is no longer kept in this browser");
    const project = readProject(json, "the work kept in this browser");
    this.settleOn(id, json);
    return project;
  }

  /** From now on, changes are written to a new piece. */
  leave(): void {
    this.id = undefined;
  }

  /** Gives false where the table was too large to keep. Throws where the browser keeps nothing. */
  keep(project: Project, isChanged: boolean): boolean {
    const fits = (project.table?.base64.length ?? 0) <= LARGEST_TABLE;
    const json = writeProject(fits ? project : { ...project, table: undefined });
    if (this.id === undefined && !isChanged) {
      this.tab.setItem(VISITED, json);
      return fits;
    }
    // Where another tab has written since, both versions are kept.
    const isOurs = this.id !== undefined && this.lasting.getItem(WORK + this.id) === this.seen;
    if (!isOurs && !isChanged) return fits;
    const id = (isOurs && this.id) || `${Date.now()}-${Math.random().toString(36).slice(2, 8)}`;
    this.lasting.setItem(WORK + id, json);
    this.settleOn(id, json);
    return fits;
  }

  /** Newest first. */
  list(): Shelved[] {
    return Array.from({ length: this.lasting.length }, (_, i) => this.lasting.key(i) ?? "")
      .filter((key) => key.startsWith(WORK))
      .map((key) => ({ id: key.slice(WORK.length), json: this.lasting.getItem(key) ?? "" }))
      .map((item) => ({ ...item, started: new Date(Number.parseInt(item.id, 10) || 0) }))
      .sort((a, b) => b.started.getTime() - a.started.getTime());
  }

  isOpen(id: string): boolean {
    return id === this.id;
  }

  remove(id: string): void {
    this.lasting.removeItem(WORK + id);
  }

  private settleOn(id: string, json: string): void {
    [this.id, this.seen] = [id, json];
    this.tab.removeItem(VISITED);
    this.tab.setItem(CURRENT, id);
    this.lasting.setItem(CURRENT, id);
  }
}
