import { signal } from "@preact/signals";
import { InputError } from "../../base/errors.js";
import { isLink, readLink } from "../project/link.js";
import type { Project } from "../project/project.js";
import { Shelf } from "../project/shelf.js";
import { dismiss, type Notice, notify, notifyError } from "./notices.js";
import { project, replaceProject, unstored } from "./project.js";

const PAUSE_MS = 300;
export const WORK_IS_WHOLE = "Your own work is as you left it.";

function openShelf(): Shelf | undefined {
  try {
    return new Shelf(localStorage, sessionStorage);
  } catch {
    return undefined;
  }
}

export const shelf = openShelf();
/** Goes up whenever the shelf's contents may have changed. */
export const shelfRevision = signal(0);
let stored = project.peek();
let lastComplaint: string | undefined;
let complaintShown: Notice | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

function complaintAfterKeeping(work: Project): string | undefined {
  try {
    if (!shelf) return "This browser keeps nothing between visits.";
    const isWhole = shelf.keep(work, unstored.isChanged);
    return isWhole ? undefined : "The table is too large for the browser to keep over a reload.";
  } catch {
    return "The browser has no room to keep this work. Older work can be deleted in the gallery.";
  }
}

function storeNow(): void {
  clearTimeout(timer);
  if (stored === project.peek()) return;
  stored = project.peek();
  const complaint = complaintAfterKeeping(stored);
  if (complaint !== lastComplaint) {
    if (complaintShown) dismiss(complaintShown);
    if (complaint) complaintShown = notify(`${complaint} “Save work” puts all of it in a file.`, true);
  }
  [lastComplaint, unstored.isChanged] = [complaint, false];
  shelfRevision.value++;
}

/** Opens other work beside what was open, which stays on the shelf. */
export function openProject(next: Project): void {
  storeNow();
  shelf?.leave();
  replaceProject(next);
  scrollTo(0, 0);
}

export function openShelved(id: string): void {
  storeNow();
  try {
    const next = shelf?.take(id);
    if (next) replaceProject(next.view === "gallery" ? { ...next, view: "explore" } : next);
  } catch (error) {
    notifyError(error, "It has been left as it is.");
  }
}

async function followLink(): Promise<void> {
  const { hash } = location;
  if (hash.length < 2) return;
  try {
    if (!isLink(hash)) throw new InputError("the link is damaged or cut short");
    openProject(await readLink(hash));
    storeNow();
  } catch (error) {
    notifyError(error, WORK_IS_WHOLE);
  }
  // A reload should show the work as it then is, and not the link again.
  history.replaceState(null, "", location.pathname + location.search);
}

/** Brings back the last work, or what the address carries, and from then on stores every change. */
export async function startKeeping(): Promise<void> {
  try {
    stored = shelf?.restore() ?? stored;
    replaceProject(stored);
  } catch (error) {
    notifyError(error, "It has been left as it is.");
  }
  await followLink();
  project.subscribe(() => {
    clearTimeout(timer);
    timer = setTimeout(storeNow, PAUSE_MS);
  });
  addEventListener("pagehide", storeNow);
  document.addEventListener("visibilitychange", storeNow);
  addEventListener("hashchange", followLink);
}
