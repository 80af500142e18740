import type { Figure } from "./figure.js";
import { fitGrid, gridHeight, layOutPanels, type PanelView, planGrid } from "./layout.js";
import { drawLegend, planLegend } from "./legend.js";
import { figurePainter, THEMES, type ThemeName } from "./palette.js";
import { drawPanel } from "./panel.js";
import { append, appendText, createSvg, LINE_HEIGHT, SIZES, type SvgNode } from "./svg.js";
import { BOLD, wrap } from "./text.js";

export interface DrawOptions {
  width: number;
  /** By default, what suits the width. The drawing is taller than this only where its panels would be unreadable. */
  height?: number;
  theme?: ThemeName;
  /** False where a page shows a legend of its own. */
  legend?: boolean;
}

export interface FigureSvg extends SvgNode {
  width: number;
  height: number;
  /** Each panel that is not null, with its frame and scales in the units of the viewBox. */
  panels: PanelView[];
}

const MARGIN = 12;
const NARROWEST = 200;

/** One self-contained drawing, with its title, legend and labels inside it. */
export function figureSvg(figure: Figure, options: DrawOptions): FigureSvg {
  const theme = THEMES[options.theme ?? "light"];
  const width = Math.max(NARROWEST, Math.floor(options.width));
  const inner = width - 2 * MARGIN;
  const title = wrap(figure.title, SIZES.title * BOLD, inner, 3);
  const subtitle = wrap(figure.subtitle, SIZES.label, inner, 5);
  const legend = planLegend(options.legend === false ? { panels: [] } : figure, inner);

  const subtitleTop = MARGIN + title.length * SIZES.title * LINE_HEIGHT;
  const headingEnd = subtitleTop + subtitle.length * SIZES.label * LINE_HEIGHT;
  const legendTop = Math.round(headingEnd > MARGIN ? headingEnd + 6 : MARGIN);
  const top = legendTop + (legend.height > 0 ? legend.height + 6 : 0);
  const natural = planGrid(figure, inner);
  const grid = options.height === undefined ? natural : fitGrid(natural, options.height - top - MARGIN);
  const height = Math.round(top + gridHeight(grid) + MARGIN);

  const svg = createSvg({ width, height }, theme, figure.title ?? "Chart");
  const paintOf = figurePainter(figure, theme);
  appendText(svg, title, { x: MARGIN, y: MARGIN + SIZES.title - 1, size: SIZES.title }, { "font-weight": 600 });
  appendText(svg, subtitle, { x: MARGIN, y: subtitleTop + SIZES.label, size: SIZES.label }, { fill: theme.muted });
  const key = append(svg, "g", { "aria-label": "legend", transform: `translate(${MARGIN},${legendTop})` });
  drawLegend(key, legend, figure, paintOf, theme);
  const panels = layOutPanels(figure, grid, { left: MARGIN, top });
  for (const layout of panels) drawPanel(append(svg, "g"), layout, paintOf, theme);
  return { ...svg, width, height, panels };
}
