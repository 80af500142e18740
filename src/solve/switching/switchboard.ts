import { ComputationError } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";
import { add } from "../../expression/simplify.js";
import { type Expr, postorder, ref } from "../../expression/tree.js";
import { assigner } from "../actions.js";
import { Phase } from "../phase.js";
import type { Problem } from "../problem.js";
import type { Trajectory } from "../trajectory.js";
import { FIRST_STATE, type Workspace } from "../workspace.js";
import type { Level } from "./levels.js";
import { rippleAbout, type Slide, type SlidingSystem, slidingAlong } from "./sliding.js";
import { Switches } from "./switches.js";

const MOST_KEPT_PHASES = 64;
const CROSSINGS_BEFORE_RIPPLE = 20;
/** A ripple is averaged out once it is this small a share of every state that it moves. */
const SMALL_RIPPLE = 1e-4;

interface RippleTools {
  /** The two pushes, then the offsets. */
  read(): Float64Array;
  flatten(): void;
}

/** Keeps every switch at the right level, and the run in the right phase. */
export class Switchboard {
  phase: Phase;
  readonly first: Phase;
  private readonly switches: Switches;
  private readonly phases = new Map<string, Phase>();
  private readonly ripples = new WeakMap<Level, RippleTools>();
  private readonly slideValues = new Map<Expr, () => Float64Array>();
  /** For each switch: how often it was crossed, and how large each state was then. */
  private readonly crossings = new Map<Expr, { count: number; sizes: number[] }>();

  constructor(
    private readonly problem: Problem,
    private readonly space: Workspace,
    private readonly isWatched: boolean,
    private readonly record: Pick<Trajectory, "events" | "warnings">,
  ) {
    this.switches = new Switches(problem.states);
    this.first = this.phase = new Phase(
      problem,
      space,
      this.switches,
      { ...this.switches.expose(problem.system), pushes: [] },
      [],
      isWatched,
    );
  }

  restart(): void {
    this.phase = this.first;
    this.crossings.clear();
    for (const level of this.phase.levels) level.level = Number.NaN;
    this.follow();
  }

  /** An action's value, such that a switch that has just reached its edge counts as crossed. */
  readonly pastEdges = (expr: Expr): Expr => {
    const levels = new Map<Expr, string>(this.first.levels.map(({ source }) => [source.node, source.level]));
    return levels.size > 0 ? this.switches.byLevelOnEdges(expr, levels) : expr;
  };

  describe({ source }: Level): string {
    return this.switches.wordings.get(source.node)?.subject ?? "a condition";
  }

  /** Runs an action that may make switches' values jump, then gives those switches their levels as written. */
  disturb(action: () => void): void {
    const { phase } = this;
    const before = phase.levelValues().slice();
    const slidesBefore = phase.slides.map((slide) => this.valueOn(slide));
    action();
    this.follow(before);
    const knockedOff = phase.slides.filter((slide, i) => this.valueOn(slide) !== slidesBefore[i]);
    if (knockedOff.length > 0) this.enter(phase.slides.filter((slide) => !knockedOff.includes(slide)));
    this.endSpentSlides();
  }

  /** The rate of change of a switch's value, were it at another level. */
  slopeAt(level: Level, at: number): number {
    const { levels, isNested } = this.phase;
    const saved = (isNested ? levels : [level]).map((item) => ({ item, level: item.level, slack: item.slack }));
    const before = isNested ? this.phase.levelValues().slice() : undefined;
    level.level = at;
    if (before) this.follow(before, level);
    const [slope] = this.phase.slopesOf(level).inTime();
    for (const { item, ...state } of saved) Object.assign(item, state);
    return slope;
  }

  setLevel(level: Level, to: number): void {
    this.disturb(() => {
      level.level = to;
      level.slack = level.overshoot(level.value());
    });
  }

  /** Having crossed from `back`: goes on, turns round, or slides. Returns whether it slides. */
  settleCrossing(level: Level, direction: number, back: number): boolean {
    const onward = level.level;
    const slide: Slide = {
      node: level.source.node,
      below: Math.min(back, onward),
      above: Math.max(back, onward),
      order: 1,
    };
    const [slopeOnward, slopeBack] = [onward, back].map((at) => direction * this.slopeAt(level, at));
    if (slopeOnward < 0 && slopeBack > 0) return this.beginSlide(slide);
    if (slopeOnward < 0) this.setLevel(level, back);
    else if (slopeOnward === slopeBack && this.flattenRipple(level, { ...slide, order: 2 }))
      return this.beginSlide({ ...slide, order: 2 });
    return false;
  }

  /** Lists a change of level among the run's events, where it changes a condition that the user wrote. */
  report(level: Level, from: number): void {
    const wording = this.switches.wordings.get(level.source.node);
    if (wording && wording.at(from) !== wording.at(level.level)) this.note(level.source.node, wording.at(level.level));
  }

  private note(node: Expr, what: string): void {
    const subject = this.switches.wordings.get(node)?.subject;
    if (subject) this.record.events.push({ time: this.space.time, label: `${subject} ${what}` });
  }

  private valueOn({ node }: Slide): number {
    const read = this.slideValues.get(node) ?? this.space.reader([node.args[0]]);
    this.slideValues.set(node, read);
    return read()[0];
  }

  /** Gives their level as written to switches that have none, have left it, or differ from `before`. */
  private follow(before?: Float64Array, except?: Level): void {
    const { levels, levelValues, isNested } = this.phase;
    for (let pass = 0, changed = levels.length > 0; changed; pass++) {
      if (pass > levels.length + 1)
        throw new ComputationError(`the conditions do not settle at t = ${formatNumber(this.space.time)}`);
      const values = levelValues();
      changed = false;
      for (const [i, level] of levels.entries()) {
        const isStale =
          Number.isNaN(level.level) || !level.holds(values[i]) || (before !== undefined && values[i] !== before[i]);
        if (isStale && level !== except && level.follow(values[i])) changed = isNested;
        if (before) before[i] = values[i];
      }
    }
  }

  private beginSlide(slide: Slide): true {
    this.note(slide.node, "holds the solution at its edge");
    this.enter([...this.phase.slides, slide]);
    this.endSpentSlides();
    return true;
  }

  private endSpentSlides(): void {
    const { slides } = this.phase;
    const pushes = this.phase.pushes();
    const index = slides.findIndex((_, i) => !(pushes[2 * i] > 0 && pushes[2 * i + 1] < 0));
    if (index < 0) return;
    const spent = slides[index];
    const side = pushes[2 * index] > 0 ? spent.above : spent.below;
    this.enter(slides.filter((slide) => slide !== spent));
    const level = this.phase.levels.find(({ source }) => source.node === spent.node);
    this.note(spent.node, `lets go, and ${this.switches.wordings.get(spent.node)?.at(side)}`);
    if (level) this.setLevel(level, side);
    else this.endSpentSlides();
  }

  private enter(slides: readonly Slide[]): void {
    const known = new Set(this.phase.levels.map(({ source }) => source.node));
    this.phase = slides.reduce((outer, slide) => this.within(outer, slide), this.first);
    for (const level of this.phase.levels) if (!known.has(level.source.node)) level.level = Number.NaN;
    this.follow();
  }

  private within(outer: Phase, slide: Slide): Phase {
    const slides = [...outer.slides, slide];
    const key = slides.map(({ node, below, order }) => `${this.switches.levelName(node)} ${below} ${order}`).join();
    const known = this.phases.get(key);
    if (known) return known;
    // A switch that only an ended slide had made is gone with it.
    if (!postorder(outer.system.rates).includes(slide.node)) return outer;
    if (this.phases.size >= MOST_KEPT_PHASES) this.phases.clear();
    const system: SlidingSystem = slidingAlong(this.switches, this.problem.states, outer.system, slide);
    const phase = new Phase(this.problem, this.space, this.switches, system, slides, this.isWatched);
    this.phases.set(key, phase);
    return phase;
  }

  private rippleTools(level: Level, slide: Slide): RippleTools {
    const known = this.ripples.get(level);
    if (known) return known;
    const { states } = this.problem;
    const { pushes, offsets } = rippleAbout(this.switches, states, this.phase.system, slide);
    const flatten = assigner(
      this.problem,
      this.space,
      states.map((name, i) => ({ name, value: add(ref(name), offsets[i]) })),
    );
    const tools = { read: this.space.reader([...pushes, ...offsets]), flatten };
    this.ripples.set(level, tools);
    return tools;
  }

  /** Moves to the middle of a ripple that has become too small to matter and too fast to follow. */
  private flattenRipple(level: Level, slide: Slide): boolean {
    if (slide.node.op !== "sign" || !this.switches.wordings.has(slide.node)) return false;
    const seen = this.crossings.get(slide.node) ?? { count: 0, sizes: this.problem.states.map(() => 0) };
    this.crossings.set(slide.node, seen);
    seen.sizes = seen.sizes.map((size, i) => Math.max(size, Math.abs(this.space.values[FIRST_STATE + i])));
    if (++seen.count < CROSSINGS_BEFORE_RIPPLE) return false;
    const { read, flatten } = this.rippleTools(level, slide);
    const found = read();
    if (!(found[0] > 0 && found[1] < 0 && seen.sizes.every((size, i) => Math.abs(found[2 + i]) <= SMALL_RIPPLE * size)))
      return false;
    flatten();
    const warning = `${this.describe(level)} turns on and off ever faster; where the ripple that this leaves is below ${100 * SMALL_RIPPLE}%, the solution shown is its average`;
    if (!this.record.warnings.includes(warning)) this.record.warnings.push(warning);
    return true;
  }
}
