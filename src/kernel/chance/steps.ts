import { namesIn } from "../../expression/tree.js";
import { addSamplers, type Samplers } from "../random/samplers.js";
import { addTabledLeavers, TABLE_BYTES } from "../random/tabled.js";
import { type Address, at, type FunctionBuilder } from "../wasm/function.js";
import { eachNumber, Lists } from "../wasm/lists.js";
import { type F64, f64, type I32, i32 } from "../wasm/scalars.js";
import { isValidRate } from "./brackets.js";
import { type Engine, EngineBuilder } from "./engine.js";
import { Formulas } from "./formulas.js";
import { AFRESH, FIELD, field, type System } from "./system.js";

/** How many whole binomial steps are behind the run. */
const STEPS = FIELD.spare;
/** With more sources, tables of their draws would not stay in the cache. */
const MOST_TABLED = 8;

/** Binomial steps of `dt` from the time `from`; without them, the double-Poisson scheme. */
export interface Grid {
  from: number;
  dt: number;
}

/** Methods that move many people at once. A step takes its rates when it begins, and moves people when it ends. */
class Steps {
  private readonly engine: EngineBuilder;
  private readonly formulas: Formulas;
  private readonly valueFunction: number;
  private readonly samplers: Samplers;
  private readonly tabledLeavers: number;
  /** The address of each flow's draw in the step at hand. */
  private readonly draws: number;
  /** Times this close are one moment. */
  private readonly slack: number;

  constructor(
    private readonly system: System,
    private readonly grid?: Grid,
  ) {
    this.engine = new EngineBuilder(system, system.rates.length);
    this.formulas = new Formulas(this.engine);
    this.valueFunction = this.formulas.addValue();
    this.samplers = addSamplers(this.engine.module);
    this.tabledLeavers = addTabledLeavers(this.engine.module, this.samplers.leavers);
    this.draws = this.engine.module.reserve(8 * system.rates.length);
    this.slack = 1e-7 * (grid?.dt ?? 0.01);
  }

  compile(capacity: number): Engine {
    const { engine, system } = this;
    const advanceRun = engine.module.func({ params: 1, numbers: 2 }, (fn): undefined => {
      const [[run], [until, horizon]] = [fn.params, fn.numbers];
      const [time, due] = [field(run, FIELD.time), field(run, FIELD.due)];
      fn.loop(() => {
        fn.when(fn.loadF64(due).eq(AFRESH), () => this.begin(fn, run, horizon));
        fn.returnIf(
          fn
            .loadF64(due)
            .le(until.add(this.slack))
            .not()
            .or(engine.spend(fn, 1 + system.rates.length)),
        );
        if (this.grid) this.skipIdleSteps(fn, run, until, horizon, this.grid);
        this.draw(fn, run, this.grid ? this.lengthOfStep(fn, run, this.grid) : f64(1));
        if (this.grid)
          fn.addTo(field(run, STEPS), this.gridEnd(fn, run, this.grid).le(horizon.add(this.slack)).toNumber());
        fn.storeF64(time, fn.loadF64(due));
        fn.storeF64(due, AFRESH);
        this.move(fn, run);
      });
    });
    return engine.finishRunByRun(capacity, advanceRun);
  }

  private rate(run: I32, flow: I32): Address {
    return field(run.add(flow.mul(8)), this.system.size);
  }

  private value(fn: FunctionBuilder, run: I32, formula: I32): F64 {
    return formula.known === undefined
      ? fn.ask(this.valueFunction, [run, formula])
      : this.formulas.inline(fn, run, formula.known);
  }

  private haltIf(fn: FunctionBuilder, run: I32, condition: I32): void {
    fn.when(condition, () => {
      this.engine.halt(fn, run);
      fn.return();
    });
  }

  /** Dividing by 7 lands on whole times, where multiplying by 1/7 may not. */
  private gridEnd(fn: FunctionBuilder, run: I32, { from, dt }: Grid): F64 {
    const steps = fn.loadF64(field(run, STEPS)).add(1);
    const perUnit = Math.round(1 / dt);
    return (Math.abs(perUnit * dt - 1) < 1e-12 ? steps.div(perUnit) : steps.mul(dt)).add(from);
  }

  /** Whole steps all get the very same length, whatever rounding has done to their ends. */
  private lengthOfStep(fn: FunctionBuilder, run: I32, { dt }: Grid): F64 {
    const length = fn.let(fn.loadF64(field(run, FIELD.due)).sub(fn.loadF64(field(run, FIELD.time))));
    return fn.let(length.sub(dt).abs().lt(this.slack).choose(dt, length));
  }

  /** Where nothing can happen and time changes no rate, one step covers all those that are due. */
  private skipIdleSteps(fn: FunctionBuilder, run: I32, until: F64, horizon: F64, grid: Grid): void {
    if (this.formulas.inputs.some((inputs) => inputs.includes(FIELD.time))) return;
    const busy = fn.let(i32(0));
    eachNumber(fn, 0, this.system.rates.length, (flow) =>
      fn.set(busy, busy.or(fn.loadF64(this.rate(run, flow)).ne(0))),
    );
    fn.when(busy.not(), () => {
      const steps = fn.let(until.min(horizon).sub(grid.from).div(grid.dt).floor().sub(1));
      fn.when(steps.gt(fn.loadF64(field(run, STEPS))), () => {
        fn.storeF64(field(run, STEPS), steps);
        fn.storeF64(field(run, FIELD.due), this.gridEnd(fn, run, grid).min(horizon));
      });
    });
  }

  private begin(fn: FunctionBuilder, run: I32, horizon: F64): void {
    const { system, formulas, grid } = this;
    const slot = (formula: I32, first: number): I32 => run.add(formula.sub(first).mul(8));
    eachNumber(fn, formulas.firstShared, formulas.firstCondition, (formula) =>
      fn.storeF64(
        field(slot(formula, formulas.firstCondition).add(8 * system.moving), 0),
        this.value(fn, run, formula),
      ),
    );
    const changed = fn.let(i32(0));
    eachNumber(fn, formulas.firstCondition, formulas.exprs.length, (formula) => {
      const [place, holds] = [slot(formula, formulas.firstCondition), this.value(fn, run, formula).ne(0).toNumber()];
      fn.storeF64(field(place, system.seen), holds);
      fn.set(changed, changed.or(holds.ne(fn.loadF64(field(place, system.truths)))));
    });
    this.haltIf(fn, run, changed);
    const time = fn.let(fn.loadF64(field(run, FIELD.time)));
    fn.returnIf(time.ge(horizon.sub(this.slack)));
    eachNumber(fn, 0, formulas.firstShared, (flow) => fn.storeF64(this.rate(run, flow), this.value(fn, run, flow)));
    // A binomial step is cut short at an intervention.
    const end = grid
      ? this.gridEnd(fn, run, grid).min(horizon)
      : time.add(fn.ask(this.samplers.poisson, [run, f64(1)]));
    fn.storeF64(field(run, FIELD.due), end);
  }

  /** For each flow, pairs: the place in a record of a compartment that it takes from (−1) or adds to (1), and how many. */
  private ends(sign: 1 | -1): number[][] {
    const { system } = this;
    return system.changes.map((net) =>
      [...net].flatMap(([name, by]) => (by * sign > 0 ? [8 * (system.fieldOf(name) as number), by * sign] : [])),
    );
  }

  private drawn(flow: I32): Address {
    return at(flow.mul(8), this.draws);
  }

  /** Draws how often each flow happens, and takes those people from their compartments. */
  private draw(fn: FunctionBuilder, run: I32, length: F64): void {
    const { module } = this.engine;
    const taken = this.ends(-1);
    const outflows = new Map<number, number[]>();
    const others: number[] = [];
    for (const [flow, [place, count, ...more]] of taken.entries()) {
      if (count !== 1 || more.length > 0) others.push(flow);
      else if (!outflows.get(place)?.push(flow)) outflows.set(place, [flow]);
    }
    const valid = fn.let(i32(1));
    eachNumber(fn, 0, taken.length, (flow) =>
      fn.set(valid, valid.and(isValidRate(fn.let(fn.loadF64(this.rate(run, flow)))))),
    );
    this.haltIf(fn, run, valid.not());
    this.drawOutflows(fn, run, length, outflows);

    // Arrivals, and flows that take several people at once, are Poisson as far as their sources last.
    const needs = new Lists(module, taken, 2);
    new Lists(module, [others]).each(fn, i32(0), (flow) => {
      const times = fn.ask(this.samplers.poisson, [run, fn.loadF64(this.rate(run, flow)).mul(length)]);
      needs.each(fn, flow, (place, count) =>
        fn.set(
          times,
          times.min(
            fn
              .loadF64(at(run.add(place)))
              .div(count.toNumber())
              .floor(),
          ),
        ),
      );
      needs.each(fn, flow, (place, count) => fn.addTo(at(run.add(place)), times.mul(count.toNumber()).neg()));
      fn.storeF64(this.drawn(flow), times);
    });
  }

  /** Whether the outflow of the compartment at this place depends on nothing else that differs between runs or steps. */
  private leavesByItself(place: number, flows: number[]): boolean {
    const fields = [...namesIn(flows.map((flow) => this.system.rates[flow]))].map((name) => this.system.fieldOf(name));
    return fields.every((index) => index === undefined || 8 * index === place);
  }

  /** Draws how many leave each compartment, and splits them among its flows. */
  private drawOutflows(fn: FunctionBuilder, run: I32, length: F64, outflows: Map<number, number[]>): void {
    const { engine, samplers } = this;
    const tabled = new Set(
      outflows.size > MOST_TABLED
        ? []
        : [...outflows].flatMap(([place, flows]) => (this.leavesByItself(place, flows) ? place : [])),
    );
    // A tabled draw mostly waits for memory, and the others can be made meanwhile.
    const ordered = [...outflows].sort(([a], [b]) => +tabled.has(b) - +tabled.has(a));
    const lists = ordered.map(([, flows]) => flows);
    const [forwards, backwards] = [lists, lists.map((list) => list.slice(1).reverse())].map(
      (all) => new Lists(engine.module, all),
    );
    const sources = new Lists(
      engine.module,
      ordered.map(([place, [first]]) => [place, first]),
      2,
    );
    const rateOf = (flow: I32): F64 => fn.loadF64(this.rate(run, flow));
    const leavers = (place: I32, people: F64, expected: F64): F64 =>
      tabled.has(place.known ?? -1)
        ? fn.ask(this.tabledLeavers, [run, i32(engine.module.reserve(TABLE_BYTES)), people, expected])
        : fn.ask(samplers.leavers, [run, people, expected]);
    eachNumber(fn, 0, lists.length, (source) =>
      sources.each(fn, source, (place, first) => {
        const [people, total, leaving] = [fn.let(fn.loadF64(at(run.add(place)))), fn.let(f64(0)), fn.let(f64(0))];
        // Each flow's draw begins as the sum of the rates up to its own, which gives its share with no subtraction.
        forwards.each(fn, source, (flow) => {
          fn.set(total, total.add(rateOf(flow)));
          fn.storeF64(this.drawn(flow), total);
        });
        fn.when(total.gt(0), () => {
          // A random subset of Poisson draws is split among the flows just as all of them are.
          fn.set(
            leaving,
            this.grid ? leavers(place, people, total.mul(length)) : fn.ask(samplers.poisson, [run, total]).min(people),
          );
          fn.storeF64(at(run.add(place)), people.sub(leaving));
        });
        backwards.each(fn, source, (flow) => {
          const share = fn.let(f64(0));
          fn.when(leaving.gt(0), () =>
            fn.set(share, fn.ask(samplers.binomial, [run, leaving, rateOf(flow).div(fn.loadF64(this.drawn(flow)))])),
          );
          fn.storeF64(this.drawn(flow), share);
          fn.set(leaving, leaving.sub(share));
        });
        fn.storeF64(this.drawn(first), leaving);
      }),
    );
  }

  /** Brings the people who were drawn to their new compartments. */
  private move(fn: FunctionBuilder, run: I32): void {
    const { system, engine } = this;
    const targets = new Lists(engine.module, this.ends(1), 2);
    const infectedChanges = new Lists(
      engine.module,
      system.infectedChanges.map((by) => (by === 0 ? [] : [by])),
    );
    const [infected, tooMany] = [fn.let(f64(0)), fn.let(i32(0))];
    eachNumber(fn, 0, system.rates.length, (flow) => {
      const times = fn.let(fn.loadF64(this.drawn(flow)));
      fn.addTo(field(run.add(flow.mul(8)), system.counts), times);
      infectedChanges.each(fn, flow, (by) => fn.set(infected, infected.add(times.mul(by.toNumber()))));
      targets.each(fn, flow, (place, count) => {
        fn.addTo(at(run.add(place)), times.mul(count.toNumber()));
        fn.set(tooMany, tooMany.or(fn.loadF64(at(run.add(place))).gt(2 ** 53)));
      });
    });
    engine.trackInfected(fn, run, infected);
    this.haltIf(fn, run, tooMany);
  }
}

export function compileSteps(system: System, capacity: number, grid?: Grid): Engine {
  return new Steps(system, grid).compile(capacity);
}
