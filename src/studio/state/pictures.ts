import { type SvgNode, svgMarkup } from "../../charts/svg.js";
import { download } from "./files.js";

const PNG_ZOOM = 2;
/** In pixels. Browsers refuse a larger canvas. */
const LONGEST_SIDE = 8000;

export function saveSvg(name: string, svg: SvgNode): void {
  download(`${name}.svg`, svgMarkup(svg));
}

export async function savePng(name: string, svg: SvgNode): Promise<void> {
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([svgMarkup(svg)], { type: "image/svg+xml" }));
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const zoom = Math.min(PNG_ZOOM, LONGEST_SIDE / Math.max(image.width, image.height));
  const canvas = new OffscreenCanvas(Math.round(image.width * zoom), Math.round(image.height * zoom));
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  download(`${name}.png`, await canvas.convertToBlob());
}
