import { suggestName } from "../../base/suggest.js";
import type { Expr } from "../../expression/tree.js";
import type { Model, Observation, Prior } from "../../model/model.js";
import { fail } from "../problems.js";
import { claimant, settleClaims } from "./claims.js";
import { type Formulas, newScope } from "./formulas.js";
import { Loop } from "./loop.js";
import { type Family, LEVEL, memberName } from "./names.js";
import type { StatementOf } from "./syntax.js";

type Line = StatementOf<"observe" | "prior">;

const ARGUMENTS: Record<Line["kind"], Map<string, string[]>> = {
  observe: new Map(
    Object.entries({
      negbin: ["mean", "size"],
      poisson: ["mean"],
      binomial: ["trials", "chance"],
      normal: ["mean", "sd"],
    }),
  ),
  prior: new Map(
    Object.entries({
      normal: ["mean", "sd"],
      lognormal: ["meanlog", "sdlog"],
      uniform: ["low", "high"],
      exponential: ["rate"],
      gamma: ["shape", "rate"],
      beta: ["a", "b"],
    }),
  ),
};
const POSITIVE = new Set(["sd", "sdlog", "size", "rate", "shape", "a", "b"]);

function argumentNames({ kind, family, args }: Line): string[] {
  const known = ARGUMENTS[kind];
  const names = known.get(family.name);
  if (!names)
    fail(`${family.name} is not a distribution for ${kind}`, family.at, suggestName(family.name, [...known.keys()]));
  if (args.length !== names.length)
    fail(
      `${family.name} takes ${names.length}, not ${args.length}`,
      family.at,
      `Write ${family.name}(${names.join(", ")}).`,
    );
  return names;
}

function checkArguments(line: Line, names: string[], args: Expr[]): Expr[] {
  const numbers = args.map((arg) => (arg.kind === "number" ? arg.value : Number.NaN));
  for (const [i, name] of names.entries()) {
    const refuse = (rule: string): never =>
      fail(
        `the ${name} of ${line.family.name}(${names.join(", ")}) must be ${rule}, not ${numbers[i]}`,
        line.args[i].at,
      );
    if (args[i].kind === "number" && !Number.isFinite(numbers[i])) refuse("finite");
    if (POSITIVE.has(name) && numbers[i] <= 0) refuse("positive");
    if (name === "chance" && (numbers[i] < 0 || numbers[i] > 1)) refuse("between 0 and 1");
    if (name === "high" && numbers[i] <= numbers[0]) refuse("above the low");
  }
  return args;
}

/** A prior on a grouped name alone is one on each of its members. */
function withEveryMember(line: Line, { dimensions }: Family): Line {
  if (line.head.subscripts.length > 0) return line;
  const { at } = line.head;
  const subscripts = dimensions.map(({ name }, i) => ({ text: `#${i}`, group: { name, at }, at }));
  return { ...line, head: { ...line.head, subscripts } };
}

/** Adds all the `observe` lines, or all the `prior` lines, that share a name. */
export function addDistributions(formulas: Formulas, model: Model, written: Line[]): void {
  const { names } = formulas;
  const [{ kind, head }] = written;
  const subject = kind === "prior" ? names.find(head, ["param", "compartment"]) : undefined;
  const lines = subject ? written.map((line) => withEveryMember(line, subject)) : written;
  const odd = lines.find((line) => line.head.subscripts.length !== head.subscripts.length);
  if (odd && !subject) fail(`${head.name} is already observed on line ${head.at.line}`, odd.at);
  const shape = subject ?? {
    name: head.name,
    dimensions: names.dimensionsOf(lines.map((line) => line.head.subscripts)),
  };
  const scope = subject ? newScope(LEVEL.fixed, "a prior") : newScope(LEVEL.counted, "an observation");
  const claimants = lines.map((line) => {
    const loop = new Loop(formulas, line.head, scope, line.args);
    const argNames = argumentNames(line);
    const builders = line.args.map((arg) => formulas.prepare(arg, loop.scope));
    const args = (): Expr[] =>
      checkArguments(
        line,
        argNames,
        builders.map((builder) => builder()),
      );
    return { ...claimant(shape, line.head, loop, line.at), line, args };
  });
  for (const [place, { loop, line, args, at }] of settleClaims(shape, claimants, "events, actions and distributions")) {
    const name = memberName(shape.name, shape.dimensions, place);
    if (subject && subject.members.get(place)?.kind !== "name") {
      if (loop.indices.length > 0) continue;
      fail(`${name} is not declared, or is a fixed zero of a large matrix`, at);
    }
    loop.moveTo(shape.dimensions, place);
    const item = { name, description: line.description, distribution: { family: line.family.name, args: args() }, at };
    if (subject) model.priors.push(item as Prior);
    else model.observations.push(item as Observation);
  }
}
