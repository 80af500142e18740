import { portable } from "../base/portable.js";
import type { Random } from "../kernel/random/random.js";
import { type Chain, noteEvaluation, type Stage, type Stepper } from "./chain.js";
import { stepFrom } from "./ellipse.js";
import { Mixture, normalised, pick } from "./mixture.js";
import { drawSeed } from "./noise.js";
import type { Posterior } from "./posterior.js";

interface Proposal {
  at: number[];
  /** Hastings' log-ratio of the way back to the way there. */
  correction: number;
}

/** Some jumps go this much farther, so that no chain is held in a tail that the shape has missed. */
const WIDE = { share: 0.04, factor: 2.5 };
const MODES_SHARE = 0.1;

/**
 * Metropolis–Hastings with two proposals: a jump to a draw from the posterior's fitted shape, and a random walk. With
 * chance, the present point keeps its estimate of the likelihood, which makes the chain exact (Andrieu et al., 2010).
 */
export class Metropolis implements Stepper {
  readonly aim: number;
  private readonly shape: Mixture;
  private readonly reach: Mixture;
  /** Its ends, with the log-density of `reach` there. The next usually starts from one of them. */
  private lastJump: { at: number[]; height: number }[] = [];

  constructor(
    private readonly posterior: Posterior,
    private readonly stage: Stage,
    private readonly random: Random,
  ) {
    const wide = stage.shape.map(({ centre, factor, weight }) => ({
      centre,
      factor: factor.map((value) => WIDE.factor * value),
      weight: WIDE.share * weight,
    }));
    const modes = stage.modes.map((mode) => ({ ...mode, weight: MODES_SHARE / stage.modes.length }));
    this.shape = new Mixture(stage.shape);
    this.reach = new Mixture(normalised([...stage.shape, ...wide, ...modes]));
    // A filter's noise refuses steps however short they are.
    this.aim = stage.particles > 0 ? 0.15 : 0.23 + 0.2 / posterior.names.length;
  }

  step(chain: Chain): number {
    const { random, posterior, stage } = this;
    const { point, tally } = chain;
    const isJump = chain.step >= stage.tuningSteps && random.uniform() < stage.jumps;
    const { at, correction } = isJump ? this.jump(point.at) : this.walk(point.at, chain.size.log);
    const seed = stage.particles > 0 ? drawSeed(random) : 0;
    const logDensity = posterior.logDensity(at, stage.particles, seed);
    noteEvaluation(chain, posterior.failure);
    const chance = Math.min(1, portable.exp(logDensity - point.logDensity + correction)) || 0;
    if (random.uniform() < chance) chain.point = { at, logDensity, seed };
    if (isJump) {
      tally.jumpsTried++;
      tally.jumpsMade += chance;
    }
    return chance;
  }

  private jump(from: number[]): Proposal {
    const at = this.reach.draw(this.random);
    const back = this.lastJump.find((end) => end.at === from) ?? { at: from, height: this.reach.logDensity(from) };
    const height = this.reach.logDensity(at);
    this.lastJump = [back, { at, height }];
    return { at, correction: back.height - height };
  }

  /** The step takes its shape from a component that is near, and so follows a ridge as it bends. */
  private walk(from: number[], logSize: number): Proposal {
    const { shape, random } = this;
    // With noise, a low rate of acceptance must not shrink the steps to nothing.
    const size =
      (2.38 * portable.exp(this.stage.particles > 0 ? Math.max(logSize, -1) : logSize)) / Math.sqrt(from.length);
    shape.logDensity(from);
    const index = pick(shape.shares, random);
    const share = shape.shares[index];
    const at = stepFrom(from, shape.components[index], size, random);
    shape.logDensity(at);
    return { at, correction: portable.log(shape.shares[index] / share) };
  }
}
