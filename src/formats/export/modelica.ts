import { evaluate } from "../../expression/evaluate.js";
import { type Dialect, printExpr } from "../../expression/print.js";
import { type Expr, ref, TIME_NAME } from "../../expression/tree.js";
import type { Model, Parameter } from "../../model/model.js";
import { outputStep } from "../../model/time.js";
import { oneLine } from "./identifiers.js";
import { type Branch, whenClauses } from "./modelica-events.js";
import { type Definition, indented, Outline, paragraphs } from "./outline.js";
import { Porter } from "./portable.js";
import { cannotExport } from "./refusal.js";

const RESERVED = `algorithm and annotation block break class connect connector constant constrainedby der discrete each
  else elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for function if
  import impure in initial inner input loop model not operator or outer output package parameter partial protected public
  pure record redeclare replaceable return stream then true type when while within time Real Integer Boolean String
  Modelica pre reinit sample terminate abs sign sqrt min max floor ceil mod exp log log10 sin cos tan asin acos atan atan2
  sinh cosh tanh`;

/** A period for `sample` that leaves only its first tick. */
const ONCE = "1e20";

function spellNumber(value: number): string {
  if (Number.isNaN(value)) cannotExport("a formula is NaN in some case, and Modelica has no such value");
  if (!Number.isFinite(value)) return "Modelica.Constants.inf";
  return value >= 2 ** 31 && Number.isInteger(value) ? value.toExponential() : String(value);
}

const quoted = (text: string): string => `"${oneLine(text).replace(/["\\]/g, "\\$&")}"`;
const described = (text?: string): string => (text ? ` ${quoted(text)}` : "");

class ModelicaWriter {
  private readonly outline: Outline;
  /** Reals may not be tested for equality. */
  private readonly porter = new Porter(["round", "expm1", "log1p", "log2", "eq", "ne"]);
  private readonly initialEquations: string[] = [];
  private readonly switched: Set<string>;

  constructor(private readonly model: Model) {
    this.outline = new Outline(model, { reserved: RESERVED });
    this.switched = new Set(this.outline.switched.map(({ name }) => name));
  }

  text(): string {
    const { model, outline } = this;
    const { names, compartments } = outline;
    const { rates, derivatives } = outline.derivatives((flow) => names.invent(`${flow} rate`));
    const formulas = [...outline.formulas, ...rates];
    const declarations = paragraphs([
      outline.remarks(model.tallies.filter(({ total }) => !total)).map((remark) => `// ${remark}`),
      outline.constants.map((constant) => this.parameter(constant)),
      [
        ...compartments.map((compartment) => this.state("Real", compartment)),
        ...outline.switched.map((parameter) => this.state("discrete Real", parameter)),
      ],
      formulas.map(({ name, description }: Definition) => `Real ${names.of(name)}${described(description)};`),
    ]);
    const equations = paragraphs([
      formulas.map(({ name, value }) => `${names.of(name)} = ${this.number(value)};`),
      compartments.map(({ name }, i) => `der(${names.of(name)}) = ${this.number(derivatives[i])};`),
      ...whenClauses(outline).map((branches) => this.clause(branches)),
      [this.experiment()],
    ]);
    const name = names.of(names.invent(model.name));
    const initial = this.initialEquations.length > 0 ? ["initial equation", ...indented(this.initialEquations)] : [];
    const head = `model ${name}${described(model.title)}`;
    return [head, ...indented(declarations), ...initial, "equation", ...indented(equations), `end ${name};\n`].join(
      "\n",
    );
  }

  /** `earlier` are the names to be read as they were before an event. */
  private dialect(earlier?: Set<string>): Dialect {
    const { of } = this.outline.names;
    return {
      name: (name) => (name === TIME_NAME ? "time" : earlier?.has(name) ? `pre(${of(name)})` : of(name)),
      number: spellNumber,
    };
  }

  private number(expr: Expr, earlier?: Set<string>): string {
    return printExpr(this.porter.number(expr), this.dialect(earlier));
  }

  private parameter({ name, value, description, range }: Parameter): string {
    const now = this.outline.start(name);
    const isBounded = range?.every(Number.isFinite) && range[0] <= now && now <= range[1];
    const bounds = range && isBounded ? `(min = ${range[0]}, max = ${range[1]})` : "";
    return `parameter Real ${this.outline.names.of(name)}${bounds} = ${this.number(value)}${described(description)};`;
  }

  private state(type: string, { name, value, description }: Definition): string {
    const id = this.outline.names.of(name);
    if (!this.outline.varies(value))
      return `${type} ${id}(start = ${this.number(value)}, fixed = true)${described(description)};`;
    this.initialEquations.push(`${id} = ${this.number(value)};`);
    return `${type} ${id}${described(description)};`;
  }

  private trigger(trigger: Branch["triggers"][number], assigned: Set<string>): string {
    if (trigger.kind === "condition")
      return printExpr(this.porter.condition(trigger.condition), this.dialect(assigned));
    const time = this.number(trigger.time);
    if (trigger.every) return `sample(${time}, ${this.number(trigger.every)})`;
    const isAtStart = evaluate([trigger.time], this.outline.start)[0] === this.model.time.from;
    return isAtStart ? `sample(${time}, ${ONCE})` : `time >= ${time.startsWith("if ") ? `(${time})` : time}`;
  }

  private clause(branches: Branch[]): string[] {
    const { of } = this.outline.names;
    const targets = new Set(branches.flatMap(({ values }) => values.map(({ name }) => name)));
    const discrete = new Set([...targets].filter((name) => this.switched.has(name)));
    const lines = branches.flatMap(({ triggers, values, stop }, i) => {
      const conditions = triggers.map((trigger) => this.trigger(trigger, discrete)).join(", ");
      // Every branch has to give each of the clause's variables a value.
      const all = new Map<string, Expr>([...discrete].map((name) => [name, ref(name)]));
      for (const { name, value } of values) all.set(name, value);
      const body = [...all].map(([name, value]) => {
        const text = this.number(value, targets);
        return discrete.has(name) ? `${of(name)} = ${text};` : `reinit(${of(name)}, ${text});`;
      });
      return [
        `${i > 0 ? "elsewhen" : "when"} ${triggers.length > 1 ? `{${conditions}}` : conditions} then`,
        ...indented(stop === undefined ? body : [...body, `terminate(${quoted(stop)});`]),
      ];
    });
    return [...lines, "end when;"];
  }

  private experiment(): string {
    const { time } = this.model;
    return `annotation(experiment(StartTime = ${time.from}, StopTime = ${time.to}, Interval = ${outputStep(time)}, Tolerance = 1e-8));`;
  }
}

/** One flat model that needs no library. */
export function writeModelica(model: Model): string {
  return new ModelicaWriter(model).text();
}
