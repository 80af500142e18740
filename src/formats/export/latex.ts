import { type Expr, ref, TIME_NAME } from "../../expression/tree.js";
import {
  type Action,
  eventTargets,
  type Model,
  type ModelEvent,
  type Named,
  type Observation,
  type Prior,
} from "../../model/model.js";
import { definedAs, derivatives, type Equation, equationsOf, families } from "./latex-equations.js";
import { type Typesetter, typesetter } from "./latex-expression.js";
import { latexNumber, latexText } from "./latex-text.js";

function modelEquations(model: Model, set: Typesetter): Equation[] {
  const values = [...model.derived, ...model.tallies].filter(({ total }) => !total);
  const definitions = values.map(({ name, value }) => definedAs(name, value));
  const time = set.name(TIME_NAME);
  return [
    ...equationsOf(model, derivatives(model), set, (symbol) => `\\frac{d${symbol}}{d${time}}`),
    ...equationsOf(model, definitions, set),
  ];
}

/** The derivatives and then the derived values, one formula each, for KaTeX or for LaTeX with amsmath. */
export function equationsLatex(model: Model): string[] {
  return modelEquations(model, typesetter(model)).map(({ left, right }) => (left ? `${left} = ${right}` : right));
}

/** Roughly how many letters fill a line. */
const LINE_LENGTH = 52;
const MOST_ROWS = 200;
/** So that one large matrix does not crowd out the rest of a table. */
const MOST_MEMBERS = 25;

function aligned(equations: Equation[], relation = "="): string[] {
  const rows = equations.map(({ left, right }) => {
    const isLong = right.replace(/\\[a-z]+|[\\{}_^, ]/gi, "").length > LINE_LENGTH;
    const body = isLong ? `\\parbox[t]{0.82\\linewidth}{\\raggedright$\\displaystyle ${right}$}` : right;
    return left ? `  ${left} &${relation} ${body}` : `  &${body}`;
  });
  return rows.length > 0 ? ["\\begin{align*}", rows.join(" \\\\\n"), "\\end{align*}"] : [];
}

function table(model: Model, rows: (Named & { value: Expr })[], set: Typesetter): string[] {
  if (rows.length === 0) return [];
  const unknowns = new Set(model.startEquations.flatMap((system) => system.unknowns));
  const changing = eventTargets(model);
  for (const { name } of model.compartments) changing.delete(name);
  const listed = families(rows).flatMap((members) => members.slice(0, MOST_MEMBERS));
  const lines = listed.slice(0, MOST_ROWS).map(({ name, value, description = "" }) => {
    const shown = unknowns.has(name) ? "solved for" : `$${set.expression(value)}$`;
    return `  $${set.name(name)}$ & ${shown}${changing.has(name) ? " at first" : ""} & ${latexText(description)} \\\\`;
  });
  const described = rows.some(({ description }) => description);
  const left = rows.length - lines.length;
  return [
    "\\begin{longtable}[l]{P{0.24}P{0.22}P{0.45}}",
    `  Symbol & Value & ${described ? "Meaning" : ""} \\\\ \\hline \\endhead`,
    ...lines,
    ...(left > 0 ? [`  & \\ldots{} and ${left} more & \\\\`] : []),
    "\\end{longtable}",
  ];
}

function actionText(action: Action, math: (expr: Expr) => string): string {
  if (action.kind === "stop") return `stop (${latexText(action.message)})`;
  if (action.kind === "set") {
    return action.values.map(({ name, value }) => `set ${math(ref(name))} to ${math(value)}`).join(" and ");
  }
  const end = (word: string, name?: string): string => (name === undefined ? "" : ` ${word} ${math(ref(name))}`);
  return `move ${math(action.amount)}${end("from", action.from)}${end("to", action.to)}`;
}

function eventText({ trigger, actions }: ModelEvent, set: Typesetter): string {
  const math = (expr: Expr): string => `$${set.expression(expr)}$`;
  const done = actions.map((action) => actionText(action, math)).join(", then ");
  if (trigger.kind === "condition") return `When ${math(trigger.condition)}, ${done}.`;
  const moment = trigger.kind === "date" ? `On ${latexText(trigger.date)}` : `At time ${math(trigger.time)}`;
  return `${moment}${trigger.every ? ` and every ${math(trigger.every)} after` : ""}, ${done}.`;
}

function eventList(model: Model, set: Typesetter): string[] {
  const listed = model.events.filter(({ quiet }) => !quiet).slice(0, MOST_ROWS);
  const items = listed.map((event) => eventText(event, set));
  const left = model.events.length - listed.length;
  if (left > 0) items.push(`${left} further changes are not listed, such as those that follow a table.`);
  return items.length > 0 ? ["\\begin{itemize}", ...items.map((item) => `  \\item ${item}`), "\\end{itemize}"] : [];
}

function distributions(items: (Observation | Prior)[], set: Typesetter): string[] {
  const equations = items.slice(0, MOST_ROWS).map(({ name, distribution: { family, args } }) => ({
    left: set.name(name),
    right: `\\operatorname{${family}}\\left(${args.map(set.expression).join(",\\ ")}\\right)`,
  }));
  const left = items.length - equations.length;
  return [...aligned(equations, "\\sim"), ...(left > 0 ? [`\\ldots{} and ${left} more.`] : [])];
}

function startValues(model: Model, set: Typesetter): string[] {
  const rows = model.compartments.map((own) => ({ ...own, value: own.start }));
  const residuals = model.startEquations.flatMap((system) => system.residuals);
  const conditions = aligned(residuals.map((residual) => ({ left: "0", right: set.expression(residual) })));
  const { from, to } = model.time;
  const dated = model.calendar && ` Time $${latexNumber(model.calendar.time)}$ is ${latexText(model.calendar.date)}.`;
  return [
    `Time runs from $${latexNumber(from)}$ to $${latexNumber(to)}$.${dated ?? ""}`,
    ...table(model, rows, set),
    ...(conditions.length > 0 ? ["What is solved for satisfies, at the start,", ...conditions] : []),
  ];
}

/** What pdfLaTeX's Latin and Cyrillic fonts hold. */
const PRINTABLE = /[\n -~¡-ÿЀ-џҐґČčĆćŠšŽžŁł–—‘’“”„…№]/;

function preamble(body: string): string[] {
  const codes = [...new Set(body)]
    .filter((letter) => !PRINTABLE.test(letter))
    .map((letter) => (letter.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0"));
  return [
    "% !TEX program = pdflatex",
    "\\documentclass[11pt,a4paper]{article}",
    `\\usepackage[${/[Ѐ-ґ]/.test(body) ? "T1,T2A" : "T1"}]{fontenc}`,
    "\\usepackage[utf8]{inputenc}",
    "\\usepackage[margin=25mm]{geometry}",
    "\\usepackage{amsmath,array,longtable}",
    ...codes.map((code) => `\\DeclareUnicodeCharacter{${code}}{{[U+${code}]}}`),
    "\\newcolumntype{P}[1]{>{\\raggedright\\arraybackslash}p{#1\\linewidth}}",
    "\\allowdisplaybreaks",
    "\\setlength{\\jot}{8pt}",
    "\\renewcommand{\\arraystretch}{1.25}",
    "\\setlength{\\parindent}{0pt}",
  ];
}

/** A whole document for pdfLaTeX. */
export function writeLatex(model: Model): string {
  const set = typesetter(model);
  const sections: [string, string[]][] = [
    ["Groups", model.groups.map(({ name, labels }) => `${latexText(`${name}: ${labels.join(", ")}`)}.\\par`)],
    ["Equations", aligned(modelEquations(model, set))],
    [
      "Parameters",
      table(
        model,
        model.parameters.filter(({ hidden }) => !hidden),
        set,
      ),
    ],
    ["Start values", startValues(model, set)],
    ["Events", eventList(model, set)],
    ["Observations", distributions(model.observations, set)],
    ["Priors", distributions(model.priors, set)],
  ];
  const body = [
    `\\section*{${latexText(model.title ? `${model.name}: ${model.title}` : model.name)}}`,
    ...sections.flatMap(([title, lines]) => (lines.length > 0 ? ["", `\\subsection*{${title}}`, ...lines] : [])),
  ].join("\n");
  return [...preamble(body), "", "\\begin{document}", body, "\\end{document}", ""].join("\n");
}
