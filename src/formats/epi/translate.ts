import { evaluate } from "../../expression/evaluate.js";
import { simplify } from "../../expression/simplify.js";
import { apply, type Expr, namesIn, num, rewrite, substitute } from "../../expression/tree.js";
import { canGoInTurn, type Inliner, inliner } from "../../model/dynamics.js";
import {
  type Action,
  type Compartment,
  type Distribution,
  eventTargets,
  type Flow,
  flowLabel,
  type Model,
  type ModelEvent,
  type Named,
  netChanges,
  type Participant,
} from "../../model/model.js";
import { orderDefinitions } from "../../model/order.js";
import { StartValues } from "../../model/start.js";
import { asCondition, isCondition, joinsConditions } from "../conditions.js";
import { SafeNames } from "./safe-names.js";
import { calendarLine, cannotWrite, quoted, spellExpr, spellMoment, timeLine } from "./spell.js";
import { isName } from "./tokens.js";

function described({ description }: Pick<Named, "description">): string {
  return description ? ` ${quoted(description)}` : "";
}

/** Writes a model from another language, line by line. */
export class Translator {
  private readonly names: SafeNames;
  private readonly start: (name: string) => number;
  private readonly inline: Inliner;
  /** Names that can stand as conditions. */
  private readonly conditions: Set<string>;
  private readonly solved: Set<string>;
  /** Compartments that are written by their equations, since flows do not account for them. */
  private readonly byEquation: Set<string>;
  /** Compartments with an outflow that goes on when they are empty. */
  private readonly drained = new Set<string>();
  private readonly heldLines: string[] = [];

  constructor(private readonly model: Model) {
    this.names = new SafeNames(model);
    this.start = new StartValues(model).get;
    this.inline = inliner(model);
    const logicalLets = model.derived.filter(({ value }) => isCondition(value));
    this.conditions = new Set([...model.parameters, ...logicalLets].map(({ name }) => name));
    this.solved = new Set(model.startEquations.flatMap(({ unknowns }) => unknowns));
    for (const { from, rate } of model.flows)
      for (const { compartment } of from) if (!namesIn([rate]).has(compartment)) this.drained.add(compartment);
    const flowing = new Set(model.whyNoFlows ? [] : model.flows.flatMap((flow) => [...netChanges(flow).keys()]));
    this.byEquation = new Set(model.compartments.flatMap(({ name, rate }) => (rate && !flowing.has(name) ? name : [])));
  }

  text(): string {
    const { model, names } = this;
    if (model.compartments.length === 0) cannotWrite("it has no compartments, so nothing flows");
    const events = model.events.flatMap((event) => this.eventLines(event));
    const lets = [...model.derived, ...model.tallies];
    const infected = model.infected?.length ? [`infected ${model.infected.map(names.of).join(", ")}`] : [];
    const sections = [
      [`model ${SafeNames.clean(model.name)}${described({ description: model.title })}`],
      [...this.parameterLines(), ...this.heldLines],
      model.compartments.map((compartment) => this.compartmentLine(compartment)),
      [
        ...names.seriesLines(),
        ...lets.map((item) => `let ${names.of(item.name)} = ${this.spell(item.value)}${described(item)}`),
      ],
      model.flows.flatMap((flow) => this.flowLine(flow) ?? []),
      this.equationLines(),
      events,
      [
        ...model.observations.map(
          (item) => `observe ${isName(item.name) ? item.name : quoted(item.name)} ${this.law(item)}`,
        ),
        ...model.priors.map((item) => `prior ${names.of(item.name)} ${this.law(item)}`),
      ],
      [...infected, calendarLine(model) ?? [], timeLine(model)].flat(),
    ];
    return `${sections.flatMap((lines) => (lines.length > 0 ? lines.join("\n") : [])).join("\n\n")}\n`;
  }

  private readonly asCondition = (expr: Expr): Expr =>
    expr.kind === "name" && this.conditions.has(expr.name) ? expr : asCondition(expr);

  /** With a comparison wherever a number stands as a condition. */
  private explicit(expr: Expr): Expr {
    return rewrite([expr], (node) => {
      if (node.kind !== "apply") return node;
      if (node.op === "if") return apply("if", [this.asCondition(node.args[0]), node.args[1], node.args[2]]);
      return joinsConditions(node.op) ? apply(node.op, node.args.map(this.asCondition)) : node;
    })[0];
  }

  private readonly spell = (expr: Expr): string => spellExpr(this.explicit(expr), this.names.of);

  private law(item: Named & { distribution: Distribution<string> }): string {
    return `~ ${item.distribution.family}(${item.distribution.args.map(this.spell).join(", ")})${described(item)}`;
  }

  private startValue(name: string, value: Expr): string {
    return this.spell(this.solved.has(name) ? num(this.start(name)) : value);
  }

  private remark(item: Named): string {
    return described(item) + (this.solved.has(item.name) ? "  # solved from the initial equations" : "");
  }

  /** A param cannot use what moves, and always follows events, so what it takes at the start only becomes a number. */
  private parameterLines(): string[] {
    const { parameters } = this.model;
    const isParameter = new Set(parameters.map(({ name }) => name));
    const targets = eventTargets(this.model);
    const changing = new Set(targets);
    const values = new Map<string, Expr>();
    const { order } = orderDefinitions(
      parameters,
      ({ name }) => [name],
      ({ value }) => namesIn([value]),
    );
    for (const { name, value, follows } of order) {
      const used = [...namesIn([value])];
      const keepsUp = targets.has(name) || (follows && used.every((other) => isParameter.has(other)));
      if (keepsUp && used.some((other) => changing.has(other))) changing.add(name);
      const isTaken = (other: string): boolean => !isParameter.has(other) || (!keepsUp && changing.has(other));
      values.set(name, substitute([value], (other) => (isTaken(other) ? num(this.start(other)) : undefined))[0]);
    }
    return parameters.map((parameter) => {
      const { name, range } = parameter;
      const bounds = range?.every(Number.isFinite) && range[0] < range[1] ? ` in [${range.join(", ")}]` : "";
      const value = this.startValue(name, values.get(name) ?? num(this.start(name)));
      return `param ${this.names.of(name)} = ${value}${bounds}${this.remark(parameter)}`;
    });
  }

  private compartmentLine(compartment: Compartment): string {
    const { name, start, signed } = compartment;
    const mark =
      signed && (this.byEquation.has(name) || this.drained.has(name) || this.start(name) < 0) ? " signed" : "";
    return `compartment ${this.names.of(name)} = ${this.startValue(name, start)}${mark}${this.remark(compartment)}`;
  }

  private flowLine(whole: Flow): string | undefined {
    const [from, to] = [whole.from, whole.to].map((side) =>
      side.filter(({ compartment, count }) => count !== 0 && !this.byEquation.has(compartment)),
    );
    const flow = { ...whole, from, to };
    const uneven = [...from, ...to].find(({ count }) => !Number.isSafeInteger(count) || count < 0);
    if (uneven) cannotWrite(`the flow ${flowLabel(whole)} moves ${uneven.count} of ${uneven.compartment} at a time`);
    if (netChanges(flow).size === 0)
      return `# ${flowLabel(whole).replace(/\s+/g, " ")} changes no compartment by itself`;
    const side = (list: Participant[]): string =>
      list
        .map(({ compartment, count }) => `${count === 1 ? "" : `${count} `}${this.names.of(compartment)}`)
        .join(" + ");
    const name = flow.name === undefined ? "" : `${this.names.of(flow.name)}: `;
    return `${name}${`${side(from)} -> ${side(to)}`.trim()} @ ${this.spell(flow.rate)}`;
  }

  private equationLines(): string[] {
    const lines = this.model.compartments.flatMap(({ name, rate }) =>
      rate && this.byEquation.has(name) ? `-> ${this.names.of(name)} @ ${this.spell(rate)}` : [],
    );
    return lines.length > 0
      ? ["# Whole derivatives: they can be solved, but mean nothing in a run with chance.", ...lines]
      : [];
  }

  private eventLines({ trigger, actions }: ModelEvent): string[] {
    const done = actions.flatMap((action) => this.actionTexts(action)).join(", ");
    if (done === "") return [];
    if (trigger.kind !== "condition")
      return [
        `at ${spellMoment(trigger, this.spell)}${trigger.every ? ` every ${this.spell(trigger.every)}` : ""}: ${done}`,
      ];
    const [condition] = simplify([this.explicit(this.asCondition(trigger.condition))]);
    const lines = condition.kind === "number" ? [] : [`when ${this.spell(condition)}: ${done}`];
    const firesAtOnce = trigger.atStart && evaluate([condition], this.start)[0] !== 0;
    return firesAtOnce ? [`at ${this.model.time.from}: ${done}`, ...lines] : lines;
  }

  private actionTexts(action: Action): string[] {
    const { of } = this.names;
    if (action.kind === "stop") return [`stop ${quoted(action.message)}`];
    if (action.kind === "move") {
      const { amount, from, to } = action;
      return from === to
        ? []
        : [`move ${this.spell(amount)}${from ? ` from ${of(from)}` : ""}${to ? ` to ${of(to)}` : ""}`];
    }
    const inTurn = canGoInTurn(action.values.map(({ name, value }) => ({ name, value: this.inline([value])[0] })));
    if (inTurn) return action.values.map(({ name, value }) => `${of(name)} = ${this.spell(value)}`);
    // Actions are done one after another, so values that are set at once go through spare parameters.
    const held = action.values.map(({ name }) => this.names.fresh(`${name}_next`));
    for (const spare of held) this.heldLines.push(`param ${spare} = 0`);
    return [
      ...action.values.map(({ value }, i) => `${held[i]} = ${this.spell(value)}`),
      ...action.values.map(({ name }, i) => `${of(name)} = ${held[i]}`),
    ];
  }
}
