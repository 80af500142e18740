import { apply, dependence, type Expr, isApply, rewrite, survey, TIME_NAME, ZERO } from "../expression/tree.js";
import { OdeKernel } from "../kernel/ode/kernel.js";
import { LinearisedRates } from "../kernel/ode/linearised.js";
import type { StepLog } from "../kernel/ode/log.js";
import { TABLEAUS } from "../kernel/ode/tableaus.js";
import type { Model } from "../model/model.js";
import { PeakFinder } from "./peaks.js";
import type { Problem } from "./problem.js";
import { PulseFinder } from "./pulses.js";
import { RowPlan } from "./rows.js";
import { Level } from "./switching/levels.js";
import { type Crossing, crossingFinder } from "./switching/locate.js";
import { type Slide, type SlidingSystem, signsOf, timeDerivative } from "./switching/sliding.js";
import { definedPastSwitches, type Switch, type Switches } from "./switching/switches.js";
import type { Workspace } from "./workspace.js";

/** What is worked out for a switch only once it is crossed. */
interface SwitchSlopes {
  /** Its value's rate of change. */
  inTime(): Float64Array;
  /** Its value's derivative by each varied name. */
  byVaried(): Float64Array;
}

/** A compartment that empties in a finite time ends a rounding below zero, where its root would have no value. */
function rootsOfPeople(model: Model, rates: Expr[]): Expr[] {
  if (!survey(rates).has("sqrt", "pow")) return rates;
  const people = new Set(model.compartments.flatMap(({ name, signed }) => (signed ? [] : [name])));
  return rewrite(rates, (node) => {
    if (!isApply(node, "sqrt") && !isApply(node, "pow")) return node;
    const [base, ...exponent] = node.args;
    if (base.kind !== "name" || !people.has(base.name)) return node;
    if (exponent[0]?.kind === "number" && Number.isInteger(exponent[0].value)) return node;
    return apply(node.op, [apply("max", [base, ZERO]), ...exponent]);
  });
}

/** The compiled equations for as long as the same slides go on. Most runs have one phase, with none. */
export class Phase {
  readonly levels: Level[];
  /** Whether some switch's value depends on another's level. */
  readonly isNested: boolean;
  /** Where the rates use time. */
  readonly pulses?: PulseFinder;
  readonly rows: RowPlan;
  readonly peaks: PeakFinder[];
  readonly findCrossing: (log: StepLog) => Crossing | undefined;
  readonly rates: () => Float64Array;
  readonly levelValues: () => Float64Array;
  readonly conditions: () => Float64Array;
  /** The signs of the pushes, two for each slide. */
  readonly pushes: () => Float64Array;
  private readonly frozenRates: Expr[];
  private readonly slopes = new Map<Level, SwitchSlopes>();
  private compiledKernel?: OdeKernel;
  private compiledLinearised?: LinearisedRates;

  constructor(
    private readonly problem: Problem,
    private readonly space: Workspace,
    switches: Switches,
    readonly system: SlidingSystem,
    readonly slides: readonly Slide[],
    private readonly isWatched: boolean,
  ) {
    const found: Switch[] = [];
    const freeze = switches.freezer(found);
    const frozen = rootsOfPeople(problem.model, freeze(system.rates));
    this.frozenRates = found.length > 0 ? definedPastSwitches(frozen, system.rates) : frozen;
    this.conditions = space.reader(freeze(system.conditions));
    this.pushes = space.reader(freeze(signsOf(switches, system.pushes)));
    this.levels = found.map((source) => new Level(space, source));
    const levelNames = new Set(found.map(({ level }) => level));
    const usesLevel = dependence((name) => levelNames.has(name));
    this.isNested = found.some(({ value }) => usesLevel(value));
    if (survey(frozen).names.has(TIME_NAME)) {
      const states = new Set(problem.states);
      this.pulses = new PulseFinder(space, frozen, (name) => !states.has(name));
    }
    this.rates = space.reader(this.frozenRates);
    this.levelValues = space.reader(found.map(({ value }) => value));
    this.findCrossing = crossingFinder(space, this.levels);
    this.rows = new RowPlan(problem, space, system.rows);
    this.peaks = system.peaks.map((expr) => new PeakFinder(space, expr));
  }

  get kernel(): OdeKernel {
    this.compiledKernel ??= this.compile();
    return this.compiledKernel;
  }

  compile(): OdeKernel {
    const { counts, times, settings, model } = this.problem;
    const readsInside = times.some((time, i) => time > model.time.from && i < times.length - 1);
    return new OdeKernel({
      states: this.space.states,
      rates: this.problem.withTangents(this.frozenRates),
      counts,
      tableau: TABLEAUS[settings.method === "auto" || settings.method === "stiff" ? "tsit5" : settings.method],
      recorded: this.rows.recorded,
      times,
      dense: readsInside || this.isWatched || this.levels.length + this.peaks.length > 0,
    });
  }

  get linearised(): LinearisedRates {
    this.compiledLinearised ??= new LinearisedRates(this.space.states, this.problem.withTangents(this.frozenRates));
    return this.compiledLinearised;
  }

  slopesOf(level: Level): SwitchSlopes {
    const { value } = level.source;
    const slopes = this.slopes.get(level) ?? {
      inTime: this.space.reader(() => [timeDerivative(value, this.problem.states, this.frozenRates)]),
      byVaried: this.space.reader(() => this.problem.tangents([value])),
    };
    this.slopes.set(level, slopes);
    return slopes;
  }
}
