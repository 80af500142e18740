import { InputError } from "../../base/errors.js";
import { fromBase64, toBase64 } from "./base64.js";
import { readProject, writeProject } from "./format.js";
import type { Project } from "./project.js";
import { isShipped } from "./shipped.js";

/** What follows # is never sent to a server. */
const PREFIX = "#work=";
const MOST_BYTES = 8_000_000;
/** Browsers refuse addresses not much longer than this. */
const LONGEST_LINK = 1_000_000;
/** A piece inflates at most a thousandfold, so the limit is never far overrun. */
const PIECE = 4096;

export function isLink(hash: string): boolean {
  return hash.startsWith(PREFIX);
}

/** The part of an address that carries the work. The user's own table stays behind. */
export async function writeLink(project: Project): Promise<string> {
  const table = project.table && isShipped(project.table) ? project.table : undefined;
  const json = new Blob([writeProject({ ...project, table, fit: table ? project.fit : {} })]);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const link = PREFIX + toBase64(new Uint8Array(packed)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (json.size > MOST_BYTES || link.length > LONGEST_LINK)
    throw new InputError("this work is too large for a link. Save it as a file instead");
  return link;
}

async function inflate(packed: Uint8Array<ArrayBuffer>): Promise<string> {
  let [fed, size, json] = [0, 0, ""];
  const source = new ReadableStream<BufferSource>({
    pull(controller): void {
      if (fed >= packed.length) controller.close();
      else controller.enqueue(packed.subarray(fed, fed + PIECE));
      fed += PIECE;
    },
  });
  const reader = source.pipeThrough(new DecompressionStream("deflate")).getReader();
  const decoder = new TextDecoder();
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    size += piece.value.length;
    if (size > MOST_BYTES) {
      await reader.cancel();
      throw new InputError("the link unpacks to more than 8 MB, which is the limit");
    }
    json += decoder.decode(piece.value, { stream: true });
  }
  return json;
}

export async function readLink(hash: string): Promise<Project> {
  let json: string;
  try {
    json = await inflate(fromBase64(hash.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/")));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError("the link is damaged or cut short");
  }
  return readProject(json, "the link");
}
