import type { JSX } from "preact";
import type { Analysis } from "../../../analysis/analyze.js";
import { Chart } from "../../components/chart.js";
import { Heading } from "../../components/heading.js";
import { Messages } from "../../components/messages.js";
import { ResultCard } from "../../components/result-card.js";
import { ResultFooter } from "../../components/result-footer.js";
import { Solving } from "../../components/solving.js";
import { analyzeCommand } from "../../project/command-line.js";
import { projectWork } from "../../state/exploring.js";
import { useAlways, whyOutdated } from "../../state/follow.js";
import { scenario } from "../../state/project.js";
import { ElasticityTable } from "./elasticity-table.js";
import { EquilibriumTable } from "./equilibrium-table.js";
import { ThresholdTiles } from "./threshold-tiles.js";

const work = projectWork("analysis");

function remarks({ reasons, formula, notes }: Analysis): string[] {
  return [
    ...(reasons.R0 ? [`there is no R0 in the usual sense: ${reasons.R0}`] : []),
    ...(reasons.endemic && reasons.endemic !== reasons.R0 ? [`there is no endemic state: ${reasons.endemic}`] : []),
    ...(/\S\*/.test(formula ?? "") ? ["In the formula, a star marks a size at the disease-free state."] : []),
    ...notes,
  ];
}

export function AnalysisView(): JSX.Element {
  useAlways(work, scenario.value);
  const result = work.result.value;
  return (
    <>
      <Heading />
      <Messages failure={work.failure.value} />
      <Solving work={work} />
      {result && (
        <ResultCard label="Analysis" stale={whyOutdated(work, scenario.value)}>
          <ThresholdTiles analysis={result.output.analysis} />
          {result.output.figure && <Chart figure={{ ...result.output.figure, columns: 2 }} />}
          <div class="side-by-side">
            <EquilibriumTable analysis={result.output.analysis} />
            <ElasticityTable analysis={result.output.analysis} />
          </div>
          <Messages warnings={result.output.analysis.warnings} notes={remarks(result.output.analysis)} />
          <ResultFooter
            model={result.input.model}
            suffix="-analysis"
            commands={[analyzeCommand(result.input)]}
            figure={result.output.figure}
            csv={result.output.csv}
          />
        </ResultCard>
      )}
    </>
  );
}
