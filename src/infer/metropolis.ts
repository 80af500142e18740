import type { Random } from "../kernel/random/random.js";
import { type Chain, noteEvaluation, type Stage, type Stepper } from "./chain.js";
import { stepFrom } from "./ellipse.js";
import { Mixture, normalised } from "./mixture.js";
import { drawSeed } from "./noise.js";
import type { Posterior } from "./posterior.js";

/** Some jumps go this much farther, so that no chain is held in a tail that the shape has missed. */
const WIDE = { share: 0.04, factor: 2.5 };

/**
 * Metropolis–Hastings with two proposals: a jump to a draw from the posterior's fitted shape, and a random walk. With
 * chance, the present point keeps its estimate of the likelihood, which makes the chain exact (Andrieu et al., 2010).
 */
export class Metropolis implements Stepper {
  readonly aim: number;
  private readonly shape: Mixture;
  private readonly reach: Mixture;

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
    this.shape = new Mixture(stage.shape);
    this.reach = new Mixture(normalised([...stage.shape, ...wide]));
    // A filter's noise refuses steps however short they are.
    this.aim = stage.particles > 0 ? 0.15 : 0.23 + 0.2 / posterior.names.length;
  }

  step(chain: Chain): number {
    const { random, reach, posterior, stage } = this;
    const { point, tally } = chain;
    const isJump = chain.step >= stage.tuningSteps && random.uniform() < stage.jumps;
    const at = isJump ? reach.draw(random) : stepFrom(point.at, this.shape.pick(random), this.walk(chain), random);
    const seed = stage.particles > 0 ? drawSeed(random) : 0;
    const logDensity = posterior.logDensity(at, stage.particles, seed);
    noteEvaluation(chain, posterior.failure);
    const correction = isJump ? reach.logDensity(point.at) - reach.logDensity(at) : 0;
    const chance = Math.min(1, Math.exp(logDensity - point.logDensity + correction)) || 0;
    if (random.uniform() < chance) chain.point = { at, logDensity, seed };
    if (isJump) {
      tally.jumpsTried++;
      tally.jumpsMade += chance;
    }
    return chance;
  }

  private walk({ size, point }: Chain): number {
    // With noise, a low rate of acceptance must not shrink the steps to nothing.
    const log = this.stage.particles > 0 ? Math.max(size.log, -1) : size.log;
    return (2.38 * Math.exp(log)) / Math.sqrt(point.at.length);
  }
}
