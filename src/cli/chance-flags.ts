import { type Command, Option } from "commander";
import { SAMPLING_METHODS, type SamplingMethod } from "../chance/methods.js";
import { printExpr } from "../expression/print.js";
import { chosenSeed } from "../kernel/random/random.js";
import { flowLabel, type Model } from "../model/model.js";
import { countFlag, numberFlag } from "./model-flags.js";
import { note } from "./output.js";

export interface ChanceFlags<Method extends string = SamplingMethod> {
  method?: Method;
  dt?: number;
  seed?: number;
}

const MOST_FLOWS_SHOWN = 30;

/** `--method`, `--dt` and `--seed`. Options added next stand in the same group. */
export function addChanceFlags(command: Command, methods: readonly string[] = SAMPLING_METHODS): Command {
  return command
    .optionsGroup("Chance:")
    .addOption(new Option("--method <method>", "how people move; by default, exact").choices(methods))
    .option("--dt <time>", "the binomial step, such as 1/7; by default the output step, at most 1", numberFlag("--dt"))
    .option(
      "--seed <number>",
      "makes the result repeatable; by default, one is chosen and printed",
      countFlag("--seed", 0),
    );
}

/** A seed that is chosen is printed before the work, so that even a run that fails can be repeated. */
export function seedFromFlags({ seed }: { seed?: number }): number {
  const chosen = chosenSeed(seed);
  if (seed === undefined) note(`Seed ${chosen}. Give --seed ${chosen} to repeat this.`);
  return chosen;
}

/** Equations can be read as flows in more than one way, so the user should see which way was taken. */
export function noteFlowsFound({ compartments, flows, whyNoFlows }: Model): void {
  if (whyNoFlows || !compartments.some(({ rate }) => rate)) return;
  const lines = flows
    .slice(0, MOST_FLOWS_SHOWN)
    .map((flow) => `  ${flowLabel({ ...flow, name: undefined })} @ ${printExpr(flow.rate)}`);
  if (flows.length > lines.length) lines.push(`  and ${flows.length - lines.length} more`);
  if (lines.length > 0) note(`The equations were read as these flows:\n${lines.join("\n")}`);
}
