import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ComputationError, InputError } from "../base/errors.js";

export interface StudioServer {
  url: string;
  close(): Promise<void>;
}

interface Site {
  /** By the path of the request. No request ever reaches the disk. */
  files: Map<string, { type: string; body: Uint8Array }>;
  policy: string;
}

const LOOPBACK = "127.0.0.1";
const TYPES = new Map([
  [".html", "text/html; charset=utf-8"],
  [".js", "text/javascript; charset=utf-8"],
  [".css", "text/css; charset=utf-8"],
  [".md", "text/plain; charset=utf-8"],
  [".svg", "image/svg+xml"],
  [".woff2", "font/woff2"],
]);

function readSite(folder: string): Site {
  const page = join(folder, "index.html");
  if (!existsSync(page))
    throw new ComputationError(`the studio's files are missing from ${folder}. Run npm run build.`);
  const files: Site["files"] = new Map();
  for (const part of ["/", "/assets/"]) {
    for (const entry of readdirSync(join(folder, part), { withFileTypes: true })) {
      const type = TYPES.get(extname(entry.name));
      if (!type || !entry.isFile()) continue;
      const file = { type, body: readFileSync(join(folder, part, entry.name)) };
      files.set(part + entry.name, file);
      if (entry.name === "index.html") files.set(part, file);
    }
  }
  // A worker takes its policy from its own headers, and not from the page.
  const policy = /"(default-src[^"]*)"/.exec(readFileSync(page, "utf8"))?.[1] ?? "default-src 'none'";
  return { files, policy: `${policy.replace(/\s+/g, " ")}; frame-ancestors 'none'` };
}

function answer({ files, policy }: Site, request: IncomingMessage, response: ServerResponse): void {
  const send = (status: number, body: string | Uint8Array, type = "text/plain; charset=utf-8"): void => {
    response.writeHead(status, {
      "Content-Type": type,
      "Content-Length": Buffer.byteLength(body),
      "Content-Security-Policy": policy,
      "Cache-Control": "no-cache",
      "Cross-Origin-Resource-Policy": "same-origin",
      "X-Content-Type-Options": "nosniff",
      Allow: "GET, HEAD",
    });
    response.end(body);
  };
  const file = files.get((request.url ?? "").split("?")[0]);
  // Another site's name can be pointed at this machine. Any port will do, since a tunnel may change it.
  if (!/^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i.test(request.headers.host ?? "")) {
    send(403, "The studio answers only to localhost and 127.0.0.1.\n");
  } else if (request.method !== "GET" && request.method !== "HEAD") send(405, "The studio's files can only be read.\n");
  else if (file) send(200, file.body, file.type);
  else send(404, "The studio has no such file.\n");
}

function whyNotListening(error: NodeJS.ErrnoException, port: number): Error {
  const choose = "another port with --port, or let the system choose with --port 0.";
  if (error.code === "EACCES")
    return new InputError({ message: `port ${port} is not allowed`, mend: `Give ${choose}` });
  if (error.code !== "EADDRINUSE") return new ComputationError(`cannot listen on port ${port}: ${error.message}`);
  return new InputError({
    message: `port ${port} is in use`,
    mend: `If the studio is running already, open http://${LOOPBACK}:${port}/. Otherwise give ${choose}`,
  });
}

/** Serves the built studio to this machine alone. Port 0 is any free one. */
export async function serveStudio(port: number): Promise<StudioServer> {
  // Built code sits directly in dist/, beside the studio's folder.
  const site = readSite(fileURLToPath(new URL("studio", import.meta.url)));
  const server = createServer((request, response) => answer(site, request, response));
  await once(server.listen(port, LOOPBACK), "listening").catch((error) => {
    throw whyNotListening(error, port);
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    async close(): Promise<void> {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}
