import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { findChromium, launchChromium, startStudio } from "../../scripts/studio-browser.js";
import { figure, median, type Row } from "../harness.js";

const SLIDER = "Studio: from a slider's move to the repainted SEIR plot, at the median";
const SCRIPT = "Studio: compressed script for the first screen, with its worker";
const MOVES = { warming: 40, timed: 340 };

/**
 * Runs in the page. It moves the slider, waits for the new drawing, and then for the end of the frame that shows it.
 * As text, since the benchmark's loader would put its own helpers into a function.
 */
const TIME_A_MOVE = `(value) => new Promise((resolve) => {
  const slider = document.querySelector('input[type=range][aria-label=beta]');
  const observer = new MutationObserver(() => {
    observer.disconnect();
    requestAnimationFrame(() => scheduler.postTask(() => resolve(performance.now() - start), { priority: 'user-blocking' }));
  });
  observer.observe(document.querySelector('.drawing'), { childList: true, attributes: true, subtree: true });
  const start = performance.now();
  slider.value = value;
  slider.dispatchEvent(new Event('input', { bubbles: true }));
})`;

async function firstScreenKilobytes(page: Page, url: string): Promise<number> {
  const scripts = new Set<string>();
  page.on("request", (request) => scripts.add(new URL(request.url()).pathname));
  await page.goto(url);
  await page.waitForSelector(".drawing svg");
  const sizes = [...scripts]
    .filter((path) => path.endsWith(".js"))
    .map((path) => gzipSync(readFileSync(`dist/studio${path}`)).length);
  return sizes.reduce((a, b) => a + b) / 1000;
}

async function sliderMilliseconds(page: Page): Promise<number> {
  await page.getByRole("button", { name: "seir", exact: true }).click();
  await page.getByRole("slider", { name: "mu" }).waitFor();
  const times: number[] = [];
  for (let move = 0; move < MOVES.warming + MOVES.timed; move++) {
    // A hand's moves fall anywhere between two frames.
    await page.waitForTimeout(20 + ((move * 7) % 17));
    times.push(await page.evaluate<number>(`(${TIME_A_MOVE})(${0.3 + (move % 19) / 25})`));
  }
  return median(times.slice(MOVES.warming));
}

async function visit(url: string, flags: string[]): Promise<{ kilobytes: number; milliseconds: number }> {
  const browser = await launchChromium(flags);
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, serviceWorkers: "block" });
    return { kilobytes: await firstScreenKilobytes(page, url), milliseconds: await sliderMilliseconds(page) };
  } finally {
    await browser.close();
  }
}

export async function measure(): Promise<Row[]> {
  if (!findChromium()) return [SLIDER, SCRIPT].map((task) => ({ task, ours: "not run: no Chromium" }));
  const studio = await startStudio();
  try {
    const { kilobytes, milliseconds } = await visit(studio.url, []);
    const unpaced = await visit(studio.url, ["--disable-frame-rate-limit"]);
    return [
      { task: SLIDER, ours: figure(milliseconds, "ms"), target: "≤ 16 ms", met: milliseconds <= 16 },
      {
        task: "Studio: the same, without the wait for a 60 Hz display's next frame",
        ours: figure(unpaced.milliseconds, "ms"),
      },
      { task: SCRIPT, ours: figure(kilobytes, "kB"), target: "< 400 kB", met: kilobytes < 400 },
    ];
  } finally {
    await studio.stop();
  }
}
