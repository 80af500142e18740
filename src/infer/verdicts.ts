import { formatNumber } from "../base/numbers.js";
import { meanOf, varianceOf } from "../base/statistics.js";
import { listNames } from "../base/suggest.js";
import type { Settings } from "./options.js";
import { filterVariance, LEAST_ESS, MOST_RHAT } from "./plan.js";
import type { Marginal } from "./result.js";
import { type Run, totalOf } from "./run.js";

const NOISY_FILTER = 3;
const MANY_FAILURES = 0.01;

/** Chains whose log-density stays far below the best one's, by its own spread. */
function stuckChains({ draws }: Run): string[] {
  const levels = draws.map((chain) => chain.map(({ logDensity }) => logDensity));
  const means = levels.map(meanOf);
  const best = means.indexOf(Math.max(...means));
  const allowed = 2 + 2 * Math.sqrt(varianceOf(levels[best]));
  return means.flatMap((mean, i) =>
    means[best] - mean > allowed
      ? [
          `chain ${i + 1} is stuck in another region, with a log-density ${formatNumber(means[best] - mean, 3)} below chain ${best + 1}'s`,
        ]
      : [],
  );
}

/** The reasons not to trust the draws; none where they can be trusted. */
export function doubtsAbout(run: Run, marginals: readonly [string, Marginal][]): string[] {
  const doubts = stuckChains(run);
  const apart = marginals.filter(([, { rhat }]) => !(rhat < MOST_RHAT));
  if (apart.length > 0) {
    const shown = apart.map(
      ([name, { rhat }]) => `${name} (${Number.isFinite(rhat) ? rhat.toFixed(3) : "it never moved"})`,
    );
    doubts.push(`the chains disagree: R-hat is not below ${MOST_RHAT} for ${listNames(shown)}`);
  }
  const few = marginals.filter(([, { ess, essTail }]) => !(Math.min(ess, essTail) >= LEAST_ESS));
  if (few.length > 0) {
    const shown = few.map(([name, { ess, essTail }]) => `${name} (${Math.round(Math.min(ess, essTail)) || 0})`);
    doubts.push(`there are fewer than ${LEAST_ESS} effective draws of ${listNames(shown)}`);
  }
  const divergences = totalOf(run, "divergences");
  if (divergences > 0)
    doubts.push(
      `${divergences} trajectories of NUTS diverged, so part of the posterior may be missed; compare --sampler metropolis`,
    );
  return doubts;
}

/** What the user should know even of chains that have mixed. */
export function cautionsAbout(run: Run, settings: Settings): string[] {
  const cautions: string[] = [];
  const [failures, evaluations] = [totalOf(run, "failures"), totalOf(run, "evaluations")];
  if (failures > MANY_FAILURES * evaluations) {
    const example = run.chains.find(({ failure }) => failure)?.failure;
    cautions.push(
      `the model could not be run at ${formatNumber((100 * failures) / evaluations, 2)}% of the values tried, which count as impossible. For example: ${example}`,
    );
  }
  if (run.peaks > 1)
    cautions.push(
      `the chains began in ${run.peaks} separate modes. If the pair plot shows several, means mislead; more --chains may find others`,
    );
  if (totalOf(run, "cutShort") > 0)
    cautions.push(`${totalOf(run, "cutShort")} trajectories of NUTS were cut off: the posterior is a long, thin ridge`);
  if (run.stage.particles > 0 && filterVariance(run) > NOISY_FILTER) {
    const wanted = Math.ceil(run.stage.particles * filterVariance(run));
    cautions.push(
      `with ${run.stage.particles} particles the log-likelihood has a variance of ${formatNumber(filterVariance(run), 2)}, so chains stick; about --particles ${wanted} would bring it to 1`,
    );
  }
  if (settings.chains === 1) cautions.push("a single chain cannot show that it has missed a mode");
  return cautions;
}
