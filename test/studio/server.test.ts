import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startStudio } from "../../scripts/studio-browser.js";
import { kermack } from "../support/cli.js";

let studio;
beforeAll(async () => {
  studio = await startStudio();
});
afterAll(() => studio?.stop());

/** Sends the path as it is written, which `fetch` would tidy. */
function ask(path, options = {}) {
  const { hostname, port } = new URL(studio.url);
  return new Promise((resolve, reject) => {
    const sent = request({ hostname, port, path, ...options }, async (response) => {
      const body = Buffer.concat(await response.toArray());
      resolve({ status: response.statusCode, headers: response.headers, body });
    });
    sent.on("error", reject).end();
  });
}

test("it listens on loopback, and serves every built file under a strict policy", async () => {
  expect(new URL(studio.url).hostname).toBe("127.0.0.1");
  const paths = [
    "index.html",
    "service-worker.js",
    ...readdirSync("dist/studio/assets").map((name) => `assets/${name}`),
  ];
  for (const path of paths) {
    const { status, body, headers } = await ask(`/${path}?from=test`);
    expect([path, status, body.equals(readFileSync(`dist/studio/${path}`))]).toEqual([path, 200, true]);
    expect(headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self' 'wasm-unsafe-eval';/);
    expect(headers["content-security-policy"]).not.toMatch(/'unsafe-|\*/);
  }
  expect((await ask("/")).headers["content-type"]).toContain("text/html");
});

test.each([
  "/../kermack.js",
  "/assets/../../kermack.js",
  "/%2e%2e/kermack.js",
  "/..%2f..%2fpackage.json",
  "/..\\kermack.js",
  "/package.json",
  "/assets/",
  "/index.html%00",
  "/%",
  "/__proto__",
])("%s is not served", async (path) => {
  expect((await ask(path)).status).toBe(404);
});

test("it answers only to this machine's names, and only to reading", async () => {
  const statusFor = async (host) => (await ask("/", { headers: { host } })).status;
  expect(await statusFor("localhost:8080")).toBe(200);
  expect(await statusFor("studio.invalid")).toBe(403);
  expect(await statusFor("localhost.studio.invalid")).toBe(403);
  expect((await ask("/", { method: "POST" })).status).toBe(405);
  expect(await ask("/", { method: "HEAD" })).toMatchObject({ status: 200, body: { length: 0 } });
});

test("a port that is taken, or is none, gets a way forward", () => {
  const taken = kermack(["studio", "--no-open", "--port", new URL(studio.url).port]);
  expect(taken.status).toBe(2);
  expect(taken.stderr).toMatch(/is in use\n.*running already, open http.*--port 0/);
  expect(kermack(["studio", "--no-open", "--port", "70000"])).toMatchObject({ status: 2, stdout: "" });
});
