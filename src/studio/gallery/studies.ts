import schoolBayes from "../../../examples/school-bayes.epi";
import { newProject } from "../project/project.js";
import { catalogueSource, shippedTable } from "../project/shipped.js";
import type { GalleryEntry } from "./entries.js";

const threshold = catalogueSource("threshold");
const seir = catalogueSource("seir-shares");

export const FORECAST_STUDY: GalleryEntry = {
  name: "School forecast",
  about: "Predict the school’s last days, and check",
  project: newProject(
    { file: "school-bayes.epi", text: schoolBayes },
    {
      view: "forecast",
      table: shippedTable("school-bmj"),
      infer: { seed: 1, holdout: 4 },
      note: "The boys in bed, as the British Medical Journal counted them. The last four days are held out, predicted from the first ten, and scored: the counts fall faster than SIR expects.",
    },
  ),
};

export const STUDIES: GalleryEntry[] = [
  {
    name: "Boarding school",
    about: "Fit SIR to the influenza of 1978",
    project: newProject(catalogueSource("school"), {
      view: "data",
      table: shippedTable("school-table"),
      fit: { match: ["S", "I", "R"].map((name) => ({ series: name, column: name })), estimate: ["a"] },
      note: "The student paper that printed this table reports a = 0.001767, where the sum of squares is 471,228. The least-squares value is 0.0021356. The table is fitted as printed, though four of its rows do not add up.",
    }),
  },
  {
    name: "College",
    about: "Lay SIS over accumulated cases",
    project: newProject(catalogueSource("sis"), {
      view: "data",
      table: shippedTable("college"),
      fit: { match: [{ series: "I", column: "cumulative(cases)" }], estimate: ["beta", "gamma"] },
      note: "The study lays those ill now over those ever ill, which are not the same people. To compare like with like, match the flow “infection” to the column “cases”.",
    }),
  },
  {
    name: "Village",
    about: "When chance beats the equations",
    project: newProject(catalogueSource("village"), {
      view: "chance",
      note: "With one case among a hundred people, the outbreak often dies at once, which the equations never do. Raise beta to 0.7, the study’s other setting, and that becomes rarer.",
    }),
  },
  {
    name: "Threshold",
    about: "Spread only above a critical number",
    project: newProject(threshold, {
      pins: [{ label: "critical = 200", model: threshold, settings: { set: { critical: 200 }, to: 30 } }],
      note: "The 111 first cases pass a threshold of 100, and nearly everyone falls ill. Under a threshold of 200, drawn dashed, they stay isolated. The ratio alpha / beta is not an R₀.",
    }),
  },
  {
    name: "Euler’s SEIR",
    about: "What one-day steps get wrong",
    project: newProject(seir, {
      settings: { set: {}, method: "euler", dt: 1 },
      pins: [{ label: "accurate solution", model: seir, settings: { set: {} } }],
      note: "By Euler’s method with one-day steps, I peaks on day 77 at 0.406: later and higher than in the equations’ own solution, drawn dashed. Shorten the solver step and the two meet.",
    }),
  },
  FORECAST_STUDY,
];
