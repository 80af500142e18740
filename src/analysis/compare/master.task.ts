import type { Task } from "../../base/work.js";
import { configure } from "../../model/settings.js";
import { type ExactFindings, judgeExactly } from "./exactly.js";
import { type Failure, orFailure, type Points } from "./runs.task.js";
import { prepareYardstick } from "./yardstick.js";

/** A piece is one point of a map, judged by the master equation. */
const task: Task<Points, ExactFindings | Failure> = {
  name: "analysis/compare/master",
  prepare(job) {
    const { model, criteria, varied, points } = job;
    const measure = prepareYardstick(model, varied, criteria);
    const judge = (values: number[]): ExactFindings => {
      const set = Object.fromEntries(varied.map((name, i) => [name, values[i]]));
      const steps = judgeExactly(configure(model, { set }), measure(values), false);
      for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
    };
    return (index) => orFailure(job, () => judge(points[index]));
  },
};

export default task;
