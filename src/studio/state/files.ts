import { decodeText } from "../../base/decode.js";
import { InputError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { toBase64 } from "../project/base64.js";
import { looksLikeProject, readProject, writeProject } from "../project/format.js";
import { writeLink } from "../project/link.js";
import { fileName, newProject, stem, type TableSource } from "../project/project.js";
import { isShipped } from "../project/shipped.js";
import { openProject, WORK_IS_WHOLE } from "./keeping.js";
import { notify, notifyError, notifyFailure } from "./notices.js";
import { change, fitChoices, model, project } from "./project.js";
import { Work } from "./work.js";

const SAVE = /\.(kermack|json)$/i;
const MODEL = /\.(epi|mo|xml|sbml)$/i;
/** A save holds its table as base64. */
const LARGEST_SAVE = 1.5 * LIMITS.dataBytes;
const TIME_TO_DOWNLOAD_MS = 60_000;

export function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), TIME_TO_DOWNLOAD_MS);
}

/** Makes a file in a worker, and downloads it. */
export const fileMaker = new Work("file");
fileMaker.result.subscribe((result) => result && download(result.output.name, result.output.text));
fileMaker.failure.subscribe((failure) => failure && notifyFailure(failure));

export function saveWork(): void {
  download(`${stem(model.peek().file)}.kermack`, writeProject(project.peek()));
}

export function saveModel(): void {
  download(model.peek().file, model.peek().text);
}

/** Gives whether it could. */
export async function copyText(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

export async function linkToWork(): Promise<{ address: string; leavesTable: boolean }> {
  const work = project.peek();
  const address = location.origin + location.pathname + (await writeLink(work));
  return { address, leavesTable: work.table !== undefined && !isShipped(work.table) };
}

/** Work that has a table of the user's own stays on the shelf with it, and the new table goes into a copy. */
export function takeTable(table: TableSource): void {
  const work = project.peek();
  if (work.table && !isShipped(work.table)) openProject({ ...work });
  change({ table, fit: { ...fitChoices.peek(), match: undefined }, view: "data", note: undefined });
}

async function bytesOf(file: File, most: number): Promise<Uint8Array> {
  if (file.size > most) throw new InputError(`${file.name} is too large: the limit is ${most / 1e6} MB`);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new InputError(`${file.name} cannot be read; it may be a folder`);
  });
  return new Uint8Array(buffer);
}

async function openTableFile(file: File): Promise<void> {
  const stored = { file: file.name, base64: toBase64(await bytesOf(file, LIMITS.dataBytes)) };
  const source = model.peek();
  const { tablesNamedIn } = await import("../../formats/epi/read.js");
  if (!tablesNamedIn(source.text).map(fileName).includes(file.name)) return takeTable({ ...stored, options: {} });
  change({ model: { ...source, tables: [...(source.tables ?? []).filter((old) => old.file !== file.name), stored] } });
  notify(`The model now reads ${file.name}.`);
}

async function openFile(file: File): Promise<void> {
  const start = await file
    .slice(0, 100)
    .text()
    .catch(() => "");
  if (SAVE.test(file.name) || looksLikeProject(start))
    openProject(readProject(decodeText(await bytesOf(file, LARGEST_SAVE)).text, file.name));
  else if (MODEL.test(file.name)) {
    const { text } = decodeText(await bytesOf(file, LIMITS.modelBytes));
    openProject(newProject({ file: file.name, text }, { view: "model" }));
  } else await openTableFile(file);
}

/** Saved work, models and tables, told apart by their names. Tables come last, since they belong to a model. */
export async function openFiles(files: Iterable<File>): Promise<void> {
  const isTable = ({ name }: File): number => Number(!SAVE.test(name) && !MODEL.test(name));
  for (const file of [...files].sort((a, b) => isTable(a) - isTable(b)))
    await openFile(file).catch((error) => notifyError(error, WORK_IS_WHOLE));
}

export function chooseFiles(): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  input.onchange = (): Promise<void> => openFiles(input.files ?? []);
  input.click();
}
