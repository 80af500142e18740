import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium, startStudio } from "../../scripts/studio-browser.js";
import { BIN } from "../support/cli.js";

export const WANTS_BROWSER = process.env.KERMACK_TEST_PEERS === "1";
const PATIENCE = { timeout: 30_000, interval: 25 };

/** The page, with what a user does to it. */
function user(page) {
  const button = (name) => page.getByRole("button", { name, exact: true });
  return {
    page,
    button,
    field: (name) => page.getByLabel(name, { exact: true }),
    region: (name) => page.getByRole("region", { name, exact: true }),
    go: (view) => page.getByRole("navigation").getByRole("button", { name: view }).click(),
    open: (name) => page.getByRole("button", { name }).first().click(),
    /** Waits until the text is there. */
    sees: (locator, text) =>
      expect.poll(async () => (await locator.allInnerTexts()).join("\n"), PATIENCE).toMatch(text),
    stat: (label) => page.locator(".stat", { has: page.getByText(label, { exact: true }) }).locator(".value"),
    stored: () => page.evaluate(() => ({ ...localStorage })),
    async write(text) {
      await page.getByRole("textbox", { name: "Model text" }).click();
      await page.keyboard.press("ControlOrMeta+a");
      await page.keyboard.insertText(text);
    },
    async drop(name, content) {
      const dataTransfer = await page.evaluateHandle(
        ([name, bytes]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(bytes)], name));
          return transfer;
        },
        [name, [...Buffer.from(content)]],
      );
      await page.dispatchEvent("main", "drop", { dataTransfer });
    },
    async download(locator) {
      const [download] = await Promise.all([page.waitForEvent("download"), locator.click()]);
      return readFileSync(await download.path());
    },
  };
}

/** Gives `visit`, which opens the studio in a fresh profile and fails the test on any console error or outside request. */
export function useStudio() {
  let browser;
  let studio;
  beforeAll(async () => {
    browser = await launchChromium();
    studio = await startStudio();
  });
  afterAll(() => Promise.all([browser?.close(), studio?.stop()]));
  return async function visit({ url = studio.url, ...options } = {}) {
    const context = await browser.newContext({ serviceWorkers: "block", ...options });
    const faults = [];
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on(
      "request",
      (request) => new URL(request.url()).origin !== new URL(url).origin && faults.push(request.url()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const page = await context.newPage();
    await page.goto(url);
    await page.waitForSelector(".view > *");
    return user(page);
  };
}

/** Runs a command line that the studio showed, through a shell, and gives its CSV. */
export function csvOfCommand(command, cwd) {
  const script = `kermack() { "$NODE" "$KERMACK" "$@"; }; ${command} --format csv`;
  const env = { ...process.env, NODE: process.execPath, KERMACK: BIN };
  const { status, stdout, stderr } = spawnSync("sh", ["-c", script], { cwd, env, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  return stdout;
}

/** Two engines may round `exp` and `log` differently in the last bit. */
export function expectSameNumbers(ours, theirs, tolerance = 1e-9) {
  const [cells, wanted] = [ours, theirs].map((csv) => String(csv).split(/[,\n]/));
  const differs = (cell, i) => cell !== wanted[i] && !(Math.abs(cell - wanted[i]) <= tolerance * Math.abs(wanted[i]));
  expect(cells.length).toBe(wanted.length);
  expect(cells.filter(differs)).toEqual([]);
}
