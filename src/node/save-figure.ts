import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname } from "node:path";
import { InputError } from "../base/errors.js";
import type { Figure } from "../charts/figure.js";
import { checkOutputPath, writeOutput } from "./files.js";

const WIDTH = 720;
const WIDTH_OF_A_COLUMN = 230;
const PNG_ZOOM = 2;
/** In pixels. A huge diagram is drawn smaller rather than exhaust memory. */
const LONGEST_PNG_SIDE = 8000;

export function checkPicturePath(path: string): void {
  if (![".svg", ".png"].includes(extname(path).toLowerCase())) {
    throw new InputError({
      message: `cannot tell what kind of picture to write to "${path}"`,
      mend: "End the name in .svg or .png.",
    });
  }
  checkOutputPath(path);
}

function packagedFile(name: string): Uint8Array<ArrayBuffer> {
  return readFileSync(createRequire(import.meta.url).resolve(name));
}

let rendererReady: Promise<void> | undefined;

async function renderPng(markup: string, longestSide: number): Promise<Uint8Array> {
  const { initWasm, Resvg } = await import("@resvg/resvg-wasm");
  rendererReady ??= initWasm(packagedFile("@resvg/resvg-wasm/index_bg.wasm"));
  await rendererReady;
  const fontBuffers = ["DejaVuSans", "DejaVuSans-Bold"].map((font) => packagedFile(`dejavu-fonts-ttf/ttf/${font}.ttf`));
  const renderer = new Resvg(markup, {
    font: { fontBuffers, defaultFontFamily: "DejaVu Sans" },
    fitTo: { mode: "zoom", value: Math.min(PNG_ZOOM, LONGEST_PNG_SIDE / longestSide) },
  });
  const image = renderer.render();
  const png = image.asPng();
  image.free();
  renderer.free();
  return png;
}

/** Writes a chart as SVG, or as PNG at twice the size, by the path's ending. */
export async function saveFigure(figure: Figure, path: string): Promise<void> {
  checkPicturePath(path);
  const [{ figureSvg }, { svgMarkup }] = await Promise.all([import("../charts/draw.js"), import("../charts/svg.js")]);
  const width = Math.max(WIDTH, WIDTH_OF_A_COLUMN * Math.min(figure.columns ?? 1, figure.panels.length));
  const svg = figureSvg(figure, { width });
  const markup = `<?xml version="1.0" encoding="UTF-8"?>\n${svgMarkup(svg)}\n`;
  const isPng = extname(path).toLowerCase() === ".png";
  writeOutput(path, isPng ? await renderPng(markup, Math.max(svg.width, svg.height)) : markup);
}
