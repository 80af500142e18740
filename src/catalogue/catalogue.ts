import ages from "./ages.epi";
import courses from "./courses.epi";
import mseir from "./mseir.epi";
import partialImmunity from "./partial-immunity.epi";
import school from "./school.epi";
import seir from "./seir.epi";
import seirShares from "./seir-shares.epi";
import siqr from "./siqr.epi";
import sir from "./sir.epi";
import sird from "./sird.epi";
import sirs from "./sirs.epi";
import sis from "./sis.epi";
import threshold from "./threshold.epi";
import towns from "./towns.epi";
import vaccination from "./vaccination.epi";
import village from "./village.epi";

export interface CatalogueEntry {
  name: string;
  title: string;
  /** The model's source, in the `.epi` language. */
  text: string;
}

const TEXTS = {
  sir,
  school,
  sis,
  sirs,
  sird,
  threshold,
  village,
  seir,
  "seir-shares": seirShares,
  mseir,
  vaccination,
  siqr,
  courses,
  "partial-immunity": partialImmunity,
  ages,
  towns,
};

/** The models that come with Kermack, simplest first. */
export const CATALOGUE: readonly CatalogueEntry[] = Object.entries(TEXTS).map(([name, text]) => ({
  name,
  title: text.split('"')[1],
  text,
}));
