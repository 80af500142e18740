import katex from "katex";
import type { Analysis } from "../analysis/analyze.js";
import { VERSION } from "../base/version.js";
import { analysisFigure } from "../charts/analysis.js";
import { diagramSvg } from "../charts/diagram.js";
import { figureSvg } from "../charts/draw.js";
import type { Figure } from "../charts/figure.js";
import { fitFigure } from "../charts/fit.js";
import { leastWidth } from "../charts/layout.js";
import { solutionFigure } from "../charts/solution.js";
import { type SvgNode, svgMarkup } from "../charts/svg.js";
import type { FitResult } from "../fit/result.js";
import { equationsLatex } from "../formats/export/latex.js";
import type { Model } from "../model/model.js";
import type { Solution } from "../solve/solve.js";
import { analysisBlocks } from "./analysis-text.js";
import { type Block, facts } from "./blocks.js";
import { fitBlocks } from "./fit-text.js";
import { blocksMarkup, type Content, html, Markup } from "./html.js";
import { valueBlocks } from "./model-text.js";
import { solutionFacts } from "./solution-text.js";
import { REPORT_STYLE } from "./style.js";

export interface ReportSection {
  title: string;
  blocks: readonly Block[];
  figures: readonly Figure[];
  warnings?: readonly string[];
}

/** Results that are already computed; the report only shows them. */
export interface ReportParts {
  /** With the values that `solution` and `analysis` used: the fitted ones, after a fit. */
  model: Model;
  title?: string;
  solution: Solution;
  analysis: Analysis;
  fit?: FitResult;
  sections?: readonly ReportSection[];
  /** Where anything was random. */
  seed?: number;
  /** Command lines that give these results. */
  commands: readonly string[];
}

const WIDTH = 720;
const LONGEST_SOURCE = 20_000;

/** As MathML, which needs no script, style sheet or font of ours. */
function equations(model: Model): Markup[] {
  const typeset = (latex: string): string =>
    katex.renderToString(`\\displaystyle ${latex}`, { output: "mathml", throwOnError: false, strict: false });
  return equationsLatex(model).map((latex) => html`<div class="equation">${new Markup(typeset(latex))}</div>\n`);
}

function resultSections({ model, solution, analysis, fit, sections = [] }: ReportParts): ReportSection[] {
  const fitted = fit && {
    title: "Fit",
    blocks: [...fitBlocks(fit), ...fit.notes],
    figures: [fitFigure(fit)],
    warnings: fit.warnings,
  };
  return [
    ...(fitted ? [fitted] : []),
    {
      title: "Solution",
      blocks: [facts(solutionFacts(model, solution))],
      figures: [solutionFigure(model, solution)],
      warnings: solution.warnings,
    },
    {
      title: "Analysis",
      blocks: analysisBlocks(model, analysis),
      figures: analysis.effective ? [{ ...analysisFigure(model, analysis), columns: 2 }] : [],
      warnings: analysis.warnings,
    },
    ...sections,
  ];
}

function reproduction({ model: { source }, seed, commands }: ReportParts): Markup {
  const isCut = source.text.length > LONGEST_SOURCE;
  return html`<h2>To reproduce this</h2>
<p>Made with Kermack ${VERSION}${seed === undefined ? ". Nothing in it is random" : ` and the seed ${String(seed)}`}.</p>
<pre>${commands.join("\n")}</pre>
<p>${isCut ? "The beginning" : "The text"} of ${source.file}:</p>
<pre>${source.text.slice(0, LONGEST_SOURCE)}</pre>`;
}

/** One HTML file that needs nothing else, runs nothing, and prints well. */
export function buildReport(parts: ReportParts): string {
  const { model, fit } = parts;
  const modelTitle = model.title ?? model.name;
  const title = parts.title ?? modelTitle;
  const picture = (svg: SvgNode): Markup => html`<figure>${new Markup(svgMarkup(svg))}</figure>\n`;
  const said = new Set<string>();
  const warnings = (texts: readonly string[] = []): Content =>
    texts
      .filter((text) => said.size < said.add(text).size)
      .map((text) => html`<p class="warning">Warning: ${text}</p>\n`);
  const section = ({ title: heading, blocks, figures, warnings: texts }: ReportSection): Markup => {
    // The page has the title already.
    const untitled = figures.map((figure) => (figure.title === modelTitle ? { ...figure, title: undefined } : figure));
    return html`<h2>${heading}</h2>\n${warnings(texts)}${blocksMarkup(blocks)}${untitled.map((figure) => picture(figureSvg(figure, { width: Math.max(WIDTH, leastWidth(figure)) })))}`;
  };
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${new Markup(REPORT_STYLE)}</style>
</head>
<body>
<header><h1>${title}</h1><p>A report on ${model.source.file}${fit && ", with its fitted values"}</p></header>
<h2>Model</h2>
${warnings(model.warnings)}${picture(diagramSvg(model, { width: WIDTH }))}${equations(model)}${blocksMarkup(valueBlocks(model))}
${resultSections(parts).map(section)}
${reproduction(parts)}
</body>
</html>
`.source;
}
