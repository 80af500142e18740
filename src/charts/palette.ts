import { type Figure, GREY, INK, type Layer } from "./figure.js";

export type ThemeName = "light" | "dark";

export interface Theme {
  paper: string;
  ink: string;
  /** For text of second rank. */
  muted: string;
  grid: string;
  grey: string;
  series: string[];
}

/** The colours are Okabe and Ito's, with an indigo for their yellow, which is too pale for a line. */
export const THEMES: Record<ThemeName, Theme> = {
  light: {
    paper: "#ffffff",
    ink: "#1c2430",
    muted: "#566070",
    grid: "#e4e7ec",
    grey: "#8a93a0",
    series: ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#332288"],
  },
  dark: {
    paper: "#161b22",
    ink: "#e6eaf0",
    muted: "#a3adba",
    grid: "#2c333d",
    grey: "#7d8794",
    series: ["#3d9be0", "#f0742a", "#1fbf92", "#f2c03c", "#e08fbd", "#a5dcf7", "#9488f0"],
  },
};

export const PALETTE_SIZE = THEMES.light.series.length;
const DASHES = [undefined, "7 4", "1 4", "9 4 1 4", "14 5"];

export interface Paint {
  colour: string;
  /** Tells a series from an earlier one of the same colour. */
  dash?: string;
}

export type Painter = (key: string) => Paint;

export function colourKey(layer: Layer): string {
  if (layer.kind === "heat") return INK;
  return layer.colour ?? (layer.kind === "rule" ? undefined : layer.label) ?? INK;
}

export function painter(keys: readonly string[], theme: Theme): Painter {
  const places = new Map<string, number>();
  for (const key of keys) if (key !== INK && key !== GREY && !places.has(key)) places.set(key, places.size);
  return (key) => {
    const place = places.get(key);
    if (place === undefined) return { colour: key === GREY ? theme.grey : theme.ink };
    const dash = DASHES[Math.floor(place / PALETTE_SIZE) % DASHES.length];
    return { colour: theme.series[place % PALETTE_SIZE], dash };
  };
}

export function layersOf(figure: Figure): Layer[] {
  return figure.panels.flatMap((panel) => panel?.layers ?? []);
}

export function figurePainter(figure: Figure, theme: Theme): Painter {
  return painter([...(figure.colours ?? []), ...layersOf(figure).map(colourKey)], theme);
}
