/** Keeps a copy of the whole site, so that after one visit it works with no network. */

type Lasting = Event & { waitUntil(work: Promise<unknown>): void };
type Fetching = Event & { request: Request; respondWith(response: Promise<Response>): void };

const scope = self as unknown as { skipWaiting(): Promise<void>; clients: { claim(): Promise<void> } };
const PREFIX = `kermack ${new URL("./", location.href).pathname} `;
const CACHE = PREFIX + STUDIO_EDITION;

async function store(): Promise<void> {
  await (await caches.open(CACHE)).addAll(STUDIO_FILES.map((file) => new Request(file, { cache: "no-cache" })));
  await scope.skipWaiting();
}

/** The edition before this one stays, since a page that is still open may yet ask for its parts. */
async function dropOldEditions(): Promise<void> {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await scope.clients.claim();
}

/** The page is fetched afresh where it can be, so that a new release shows at once. The rest is named by content. */
async function respond(request: Request): Promise<Response> {
  if (request.mode !== "navigate") return (await caches.match(request, { ignoreVary: true })) ?? fetch(request);
  return fetch(request).catch(async () => (await caches.match("./", { cacheName: CACHE })) ?? Response.error());
}

self.addEventListener("install", (event) => (event as Lasting).waitUntil(store()));
self.addEventListener("activate", (event) => (event as Lasting).waitUntil(dropOldEditions()));
self.addEventListener("fetch", (event) => (event as Fetching).respondWith(respond((event as Fetching).request)));
