import { add, call, mul } from "../../expression/simplify.js";
import { type Expr, namesIn, num, ONE, ref, TIME, ZERO } from "../../expression/tree.js";
import type { Intervention } from "../../model/dynamics.js";
import type { Flow, Model, Named, Participant } from "../../model/model.js";
import { outputStep } from "../../model/time.js";
import { SETTINGS_NAMESPACE } from "../sbml/annotation.js";
import { oneLine } from "./identifiers.js";
import { mathLines } from "./mathml.js";
import { type Definition, flowName, indented, Outline } from "./outline.js";
import { Porter } from "./portable.js";
import { cannotExport } from "./refusal.js";
import { composed } from "./timeline.js";

type Attributes = Record<string, string | number | boolean | undefined>;

const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const escaped = (text: string): string => oneLine(text).replace(/[&<>"]/g, (sign) => ESCAPES[sign]);

function element(name: string, attributes: Attributes, children: string[] = []): string[] {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const opening = [name, ...given.map(([key, value]) => `${key}="${escaped(String(value))}"`)].join(" ");
  return children.length > 0 ? [`<${opening}>`, ...indented(children), `</${name}>`] : [`<${opening}/>`];
}

function listOf(plural: string, members: string[][]): string[] {
  return members.length > 0 ? element(`listOf${plural}`, {}, members.flat()) : [];
}

class SbmlWriter {
  private readonly outline: Outline;
  private readonly porter = new Porter(["sign", "round", "mod", "expm1", "log1p", "log2", "atan2"]);
  /** For each repeated event, how often it has happened. */
  private readonly counters: Definition[] = [];
  private readonly isSpecies: Set<string>;

  constructor(private readonly model: Model) {
    this.isSpecies = new Set(model.compartments.map(({ name }) => name));
    // These would mean something else to the many programs that turn MathML into text and back.
    this.outline = new Outline(model, {
      reserved: "time pi true false inf nan INF NaN avogadro exponentiale infinity",
    });
  }

  text(): string {
    const { model, outline } = this;
    const { names, constants, compartments, formulas } = outline;
    const place = names.of(names.invent("population"));
    const events = outline.events.map((event, i) => this.event(event, i));
    const switched = [...outline.switched, ...this.counters];
    const computed = [...constants, ...switched, ...compartments].filter(({ value }) => value.kind !== "number");
    const lists = [
      listOf("Compartments", [element("compartment", { id: place, spatialDimensions: 3, size: 1, constant: true })]),
      listOf(
        "Species",
        compartments.map((compartment) => this.species(compartment, place)),
      ),
      listOf("Parameters", [
        ...constants.map((item) => element("parameter", { ...this.named(item), value: plain(item), constant: true })),
        ...switched.map((item) => element("parameter", { ...this.named(item), value: plain(item), constant: false })),
        ...formulas.map((item) => element("parameter", { ...this.named(item), constant: false })),
      ]),
      listOf(
        "InitialAssignments",
        computed.map(({ name, value }) => element("initialAssignment", { symbol: names.of(name) }, this.math(value))),
      ),
      listOf("Rules", [
        ...formulas.map(({ name, value }) => this.assigning("assignmentRule", name, value)),
        ...[...outline.equations].map(([name, rate]) => this.assigning("rateRule", name, rate)),
      ]),
      listOf(
        "Reactions",
        outline.flows.map((flow) => this.reaction(flow)),
      ),
      listOf("Events", events),
    ];
    const identity = { id: names.of(names.invent(model.name)), name: model.title };
    const body = element("model", { ...identity, substanceUnits: "item", extentUnits: "item" }, [
      ...this.notes(),
      ...this.settings(),
      ...lists.flat(),
    ]);
    const root = element(
      "sbml",
      { xmlns: "http://www.sbml.org/sbml/level3/version2/core", level: 3, version: 2 },
      body,
    );
    return ['<?xml version="1.0" encoding="UTF-8"?>', ...root, ""].join("\n");
  }

  private notes(): string[] {
    const { time, tallies } = this.model;
    const remarks = [
      `Simulate from time ${time.from} to ${time.to}. The start values are those at time ${time.from}.`,
      ...this.outline.remarks(tallies.filter(({ total }) => !total)),
    ];
    const paragraphs = remarks.map((remark) => `<p>${escaped(remark)}</p>`);
    return element("notes", {}, element("body", { xmlns: "http://www.w3.org/1999/xhtml" }, paragraphs));
  }

  private settings(): string[] {
    const { time, calendar, infected } = this.model;
    const settings = element("kermack:settings", {
      "xmlns:kermack": SETTINGS_NAMESPACE,
      from: time.from,
      to: time.to,
      step: outputStep(time),
      date: calendar?.date,
      dated: calendar?.time,
      infected: infected?.map(this.outline.names.of).join(" "),
    });
    return time.assumed && time.from === 0 && !calendar && !infected ? [] : element("annotation", {}, settings);
  }

  /** Where the id had to differ, the model's own name is kept in the label. */
  private named({ name, description }: Named): Attributes {
    const id = this.outline.names.of(name);
    const label = [id === name || name.startsWith("#") ? "" : name, description].filter(Boolean).join(": ");
    return { id, name: label || undefined };
  }

  private math(expr: Expr): string[] {
    return mathLines(this.porter.number(expr), this.outline.names.of);
  }

  private assigning(kind: string, name: string, value: Expr): string[] {
    return element(kind, { variable: this.outline.names.of(name) }, this.math(value));
  }

  private species(compartment: Definition, place: string): string[] {
    return element("species", {
      ...this.named(compartment),
      compartment: place,
      initialAmount: plain(compartment),
      hasOnlySubstanceUnits: true,
      boundaryCondition: this.outline.equations.has(compartment.name),
      constant: false,
    });
  }

  private reaction(flow: Flow): string[] {
    const { names } = this.outline;
    const reference = ({ compartment, count }: Participant): string[] =>
      element("speciesReference", { species: names.of(compartment), stoichiometry: count, constant: true });
    const takingPart = new Set([...flow.from, ...flow.to].map(({ compartment }) => compartment));
    const modifiers = [...namesIn([flow.rate])].filter((name) => this.isSpecies.has(name) && !takingPart.has(name));
    return element(
      "reaction",
      {
        ...this.named({ name: flow.name ?? names.invent(flowName(flow)) }),
        reversible: this.model.whyNoFlows !== undefined,
      },
      [
        ...listOf("Reactants", flow.from.map(reference)),
        ...listOf("Products", flow.to.map(reference)),
        ...listOf(
          "Modifiers",
          modifiers.map((name) => element("modifierSpeciesReference", { species: names.of(name) })),
        ),
        ...element("kineticLaw", {}, this.math(flow.rate)),
      ],
    );
  }

  private event({ trigger, assignments, stop, source }: Intervention, index: number): string[] {
    const { names, events } = this.outline;
    if (stop !== undefined)
      cannotExport("SBML has no event that stops a run", source.at, "Remove the stop, and give --to.");
    const id = names.of(names.invent(`event${index + 1}`));
    const values = composed(assignments);
    let condition = trigger.kind === "condition" ? trigger.condition : call("ge", [TIME, trigger.time]);
    if (trigger.kind === "time" && trigger.every) {
      const counter = names.invent(`${id} count`);
      this.counters.push({ name: counter, value: ZERO });
      condition = call("ge", [TIME, add(trigger.time, mul(ref(counter), trigger.every))]);
      values.push({ name: counter, value: add(ref(counter), ONE) });
    }
    // Events that are due together act in turn, and what one sets off acts before the next appointment.
    const priority = (trigger.kind === "time" ? 1 : 2) * events.length - index;
    const initialValue = trigger.kind === "condition" && !trigger.atStart;
    return element("event", { id, useValuesFromTriggerTime: false }, [
      ...element("trigger", { initialValue, persistent: true }, mathLines(this.porter.condition(condition), names.of)),
      ...(events.length > 1 ? element("priority", {}, this.math(num(priority))) : []),
      ...listOf(
        "EventAssignments",
        values.map(({ name, value }) => this.assigning("eventAssignment", name, value)),
      ),
    ]);
  }
}

function plain({ value }: Definition): number | undefined {
  return value.kind === "number" ? value.value : undefined;
}

/** SBML level 3 version 2: compartments are species counted in items, and flows are reactions. */
export function writeSbml(model: Model): string {
  return new SbmlWriter(model).text();
}
