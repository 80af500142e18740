import { InputError, type Problem, type SourceText } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { counted, listNames, suggestName } from "../../base/suggest.js";
import { emptyModel, type Model, seriesNames } from "../../model/model.js";
import { withRecoveredFlows } from "../../model/recover-flows.js";
import { Assembly } from "./assemble.js";
import { Classes } from "./classes.js";
import { timeSpan } from "./experiment.js";
import { Findings, refuse } from "./findings.js";
import { parseFile } from "./parse-class.js";
import type { ClassNode } from "./syntax.js";
import { solveSystem } from "./system.js";
import { ModelTranslator } from "./translate.js";

const RUNNABLE = new Set(["model", "class", "block"]);

function classesIn(node: ClassNode): ClassNode[] {
  return node.classes.flatMap((child) => [child, ...classesIn(child)]);
}

function problemsIn(file: ClassNode): Problem[] {
  return [...classesIn(file), file].flatMap(({ problems }) => problems);
}

function fullName({ name, parent }: ClassNode): string {
  return parent?.name ? `${fullName(parent)}.${name}` : name;
}

function chooseModel(file: ClassNode, choice: string | undefined, findings: Findings): ClassNode {
  const classes = classesIn(file);
  const isWrapper = (node: ClassNode): boolean =>
    node.components.size + node.bases.length + node.sections.length === 0 &&
    node.classes.some(({ kind }) => RUNNABLE.has(kind));
  const models = classes.filter((node) => RUNNABLE.has(node.kind) && !node.partial && !isWrapper(node));
  if (models.length === 0) {
    const faults = problemsIn(file);
    if (faults.length > 0) throw new InputError(faults);
    refuse("the file holds no model", undefined, 'A model stands between "model Name" and "end Name;".');
  }
  const labels = models.map((node, i) => `${i + 1} (${fullName(node)}, line ${node.at.line})`);
  if (choice === undefined) {
    if (models.length > 1)
      findings.warn(
        `the file holds ${models.length} models, and the first is used. Choose with --model: ${listNames(labels)}.`,
        models[0].at,
      );
    return models[0];
  }
  if (/^\d+$/.test(choice))
    return (
      models[Number(choice) - 1] ??
      refuse(
        `there is no model ${choice}: the file holds ${counted(models.length, "model")}`,
        undefined,
        `Choose from ${listNames(labels)}.`,
      )
    );
  const exact = models.filter((node) => fullName(node) === choice);
  const matches = new Set(exact.length > 0 ? exact : models.filter(({ name }) => name === choice));
  if (matches.size === 0)
    refuse(
      `the file has no model called ${choice}`,
      undefined,
      suggestName(choice, [...new Set(models.map(fullName))]),
    );
  if (matches.size > 1) {
    const positions = listNames(labels.filter((_, i) => matches.has(models[i])));
    refuse(`${matches.size} models are called ${choice}`, undefined, `Give --model a position: ${positions}.`);
  }
  return [...matches][0];
}

function translateFile(source: SourceText, choice: string | undefined, findings: Findings): Model {
  if (source.text.length > LIMITS.modelBytes) refuse("the model file is too large; the limit is 5 MB", undefined);
  const file = parseFile(source.text);
  const [stray] = file.problems;
  // Text outside every model may be what is left of the first one, so it passes only if the user has chosen.
  if (stray && choice === undefined) throw new InputError(problemsIn(file));
  if (stray) findings.warn(`text outside the models is passed over: ${stray.message}`, stray.at ?? file.at);
  const chosen = chooseModel(file, choice, findings);
  const classes = new Classes(file, findings);
  const contents = classes.contentsOf(chosen);
  const translator = new ModelTranslator(chosen, classes, findings);
  const model = emptyModel(chosen.name, { ...source, format: "modelica" }, { from: 0, to: 1 });
  model.title = chosen.description;
  findings.attempt(() => {
    model.time = timeSpan(contents.lineage, translator);
  });
  new Assembly(solveSystem(contents, translator), translator, model).build();
  if (seriesNames(model).length === 0)
    refuse(`${chosen.name} has no variables`, chosen.at, "Declare one, like: Real x(start = 1);");
  return { ...model, warnings: [...findings.warnings] };
}

/** Reads a flat Modelica model. Where the file holds several, `choice` is a name, or a position counted from 1. */
export function readModelica(source: SourceText, choice?: string): Model {
  try {
    return withRecoveredFlows(translateFile(source, choice, new Findings(source)));
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.problems, source) : error;
  }
}
