import { addSamplers, type Samplers } from "../random/samplers.js";
import { type Address, at, type FunctionBuilder } from "../wasm/function.js";
import { Lists } from "../wasm/lists.js";
import { type F64, f64, type I32, i32 } from "../wasm/scalars.js";
import { isValidRate } from "./brackets.js";
import { type Engine, EngineBuilder } from "./engine.js";
import { Formulas } from "./formulas.js";
import { AFRESH, FIELD, field, type System } from "./system.js";

/** How many whole binomial steps are behind the run. */
const STEPS = FIELD.spare;

/** Binomial steps of `dt` from the time `from`; without them, the double-Poisson scheme. */
export interface Grid {
  from: number;
  dt: number;
}

/** Methods that move many people at once. A step takes its rates when it begins, and moves people when it ends. */
class Steps {
  private readonly engine: EngineBuilder;
  private readonly formulas: Formulas;
  private readonly samplers: Samplers;
  /** The address of each flow's draw in the step at hand. */
  private readonly draws: number;
  /** Times this close are one moment. */
  private readonly slack: number;

  constructor(
    private readonly system: System,
    private readonly grid?: Grid,
  ) {
    this.engine = new EngineBuilder(system, 2, system.rates.length);
    this.formulas = new Formulas(this.engine);
    this.samplers = addSamplers(this.engine.module);
    this.draws = this.engine.module.reserve(8 * system.rates.length);
    this.slack = 1e-7 * (grid?.dt ?? 0.01);
  }

  compile(capacity: number): Engine {
    const { engine, system } = this;
    const value = this.formulas.addValue();
    const advanceRun = engine.module.func({ params: 1, numbers: 2 }, (fn): undefined => {
      const [[run], [until, horizon]] = [fn.params, fn.numbers];
      const [time, due] = [field(run, FIELD.time), field(run, FIELD.due)];
      fn.loop(() => {
        fn.when(fn.loadF64(due).eq(AFRESH), () => this.begin(fn, run, value, horizon));
        fn.returnIf(
          fn
            .loadF64(due)
            .le(until.add(this.slack))
            .not()
            .or(engine.spend(fn, 1 + system.rates.length)),
        );
        this.draw(fn, run, this.grid ? fn.let(fn.loadF64(due).sub(fn.loadF64(time))) : f64(1));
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

  private begin(fn: FunctionBuilder, run: I32, value: number, horizon: F64): void {
    const { system, formulas, grid } = this;
    const slot = (formula: I32, first: number): I32 => run.add(formula.sub(first).mul(8));
    fn.count(formulas.firstShared, formulas.firstCondition, 1, (formula) =>
      fn.storeF64(
        field(slot(formula, formulas.firstCondition).add(8 * system.moving), 0),
        fn.ask(value, [run, formula]),
      ),
    );
    const changed = fn.let(i32(0));
    fn.count(formulas.firstCondition, formulas.exprs.length, 1, (formula) => {
      const [place, holds] = [slot(formula, formulas.firstCondition), fn.ask(value, [run, formula]).ne(0).toNumber()];
      fn.storeF64(field(place, system.seen), holds);
      fn.set(changed, changed.or(holds.ne(fn.loadF64(field(place, system.truths)))));
    });
    this.haltIf(fn, run, changed);
    const time = fn.let(fn.loadF64(field(run, FIELD.time)));
    fn.returnIf(time.ge(horizon.sub(this.slack)));
    fn.count(0, formulas.firstShared, 1, (flow) => fn.storeF64(this.rate(run, flow), fn.ask(value, [run, flow])));
    // A binomial step is cut short at an intervention.
    const end = grid
      ? this.gridEnd(fn, run, grid).min(horizon)
      : time.add(fn.ask(this.samplers.poisson, [run, f64(1)]));
    fn.storeF64(field(run, FIELD.due), end);
  }

  /** Draws how often each flow happens, and takes those people from their compartments. */
  private draw(fn: FunctionBuilder, run: I32, length: F64): void {
    const { system, engine, samplers } = this;
    const taken = system.changes.map((net) =>
      [...net].flatMap(([name, by]) => (by < 0 ? [[8 * (system.fieldOf(name) as number), -by]] : [])),
    );
    const outflows = new Map<number, number[]>();
    const others: number[] = [];
    for (const [flow, sources] of taken.entries()) {
      if (sources.length !== 1 || sources[0][1] !== 1) others.push(flow);
      else if (!outflows.get(sources[0][0])?.push(flow)) outflows.set(sources[0][0], [flow]);
    }
    const [places, flows] = [
      engine.module.table([...outflows.keys()]),
      new Lists(engine.module, [...outflows.values(), others]),
    ];
    const rateOf = (flow: I32): F64 => fn.loadF64(this.rate(run, flow));
    const drawn = (flow: I32): Address => at(flow.mul(8), this.draws);
    fn.count(0, system.rates.length, 1, (flow) => this.haltIf(fn, run, isValidRate(fn.let(rateOf(flow))).not()));

    fn.count(0, outflows.size, 1, (source) => {
      const place = at(fn.let(run.add(fn.loadI32(at(source.mul(4), places)))));
      const [people, total, leaving] = [fn.let(fn.loadF64(place)), fn.let(f64(0)), fn.let(f64(0))];
      flows.each(fn, source, (flow) => fn.set(total, total.add(rateOf(flow))));
      fn.when(total.gt(0), () => {
        // A random subset of Poisson draws is split among the flows just as all of them are.
        const draw = this.grid
          ? fn.ask(samplers.leavers, [run, people, total.mul(length)])
          : fn.ask(samplers.poisson, [run, total]).min(people);
        fn.set(leaving, draw);
        fn.storeF64(place, people.sub(leaving));
      });
      // Each flow takes its share of those left for it and the flows before it, which are summed again to lose no digits.
      fn.set(total, f64(0));
      flows.each(fn, source, (flow) => {
        fn.set(total, total.add(rateOf(flow)));
        fn.storeF64(drawn(flow), total);
      });
      flows.eachBackwards(fn, source, (flow) => {
        const [share, upToHere] = [fn.let(leaving), fn.loadF64(drawn(flow))];
        fn.when(leaving.gt(0).and(rateOf(flow).lt(upToHere)), () =>
          fn.set(share, fn.ask(samplers.binomial, [run, leaving, rateOf(flow).div(upToHere)])),
        );
        fn.storeF64(drawn(flow), share);
        fn.set(leaving, leaving.sub(share));
      });
    });

    // Arrivals, and flows that take several people at once, are Poisson as far as their sources last.
    const needs = new Lists(
      engine.module,
      taken.map((sources) => sources.flat()),
      2,
    );
    flows.each(fn, i32(outflows.size), (flow) => {
      const times = fn.ask(samplers.poisson, [run, rateOf(flow).mul(length)]);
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
      fn.storeF64(drawn(flow), times);
    });
  }

  /** Brings the people who were drawn to their new compartments. */
  private move(fn: FunctionBuilder, run: I32): void {
    const { system, engine } = this;
    const given = system.changes.map((net) =>
      [...net].flatMap(([name, by]) => (by > 0 ? [8 * (system.fieldOf(name) as number), by] : [])),
    );
    const [targets, infectedChanges] = [
      new Lists(engine.module, given, 2),
      engine.module.table(system.infectedChanges),
    ];
    const [infected, tooMany] = [fn.let(f64(0)), fn.let(i32(0))];
    fn.count(0, system.rates.length, 1, (flow) => {
      const times = fn.let(fn.loadF64(at(flow.mul(8), this.draws)));
      fn.addTo(field(run.add(flow.mul(8)), system.counts), times);
      fn.set(infected, infected.add(times.mul(fn.loadI32(at(flow.mul(4), infectedChanges)).toNumber())));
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
