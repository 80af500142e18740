import { writeFileSync } from "node:fs";
import { figure, type Row, runCommand, SCRATCH } from "../harness.js";
import { agesByTowns } from "../workloads.js";

const MOST_GROWTH = 12;

function written(name: string, text: string): string {
  writeFileSync(`${SCRATCH}/${name}`, text);
  return `${SCRATCH}/${name}`;
}

const towns = (count: number): string => written(`sized-${count}.epi`, agesByTowns(count));

/** The infected of a noisy outbreak over 100 days. */
function counts(rows: number): string {
  const lines = Array.from({ length: rows }, (_, row) => {
    const time = (100 * (row + 1)) / rows;
    return `${time},${Math.round(3000 / Math.cosh((time - 38) / 12) ** 2 + 20 * (1 + Math.sin(row * row)))}`;
  });
  return written(`sized-${rows}.csv`, `t,I\n${lines.join("\n")}\n`);
}

/** Each command's words, what grows, its usual size, and the rest of its arguments for a size. */
const COMMANDS: [command: string, unit: string, usual: number, rest: (size: number) => string][] = [
  ["run", "output times, with a plot", 1e5, (size) => `seir --to ${size} --format csv --plot ${SCRATCH}/sized.svg`],
  ["run", "compartments", 640, (size) => `${towns(size / 64)} --format json`],
  ["simulate", "runs", 1e4, (size) => `sir --runs ${size} --seed 1 --threads 1`],
  ["simulate --method master", "states", 5000, (size) => `village --set N=${Math.round(Math.sqrt(2 * size))}`],
  ["compare", "runs", 1e4, (size) => `village --runs ${size} --seed 1 --threads 1`],
  ["data", "rows", 5e4, (size) => `${counts(size)} --format csv`],
  ["fit", "rows", 1000, (size) => `sir ${counts(size)} --estimate beta,gamma`],
  ["analyze", "compartments", 640, (size) => towns(size / 64)],
  ["sweep", "points", 1e4, (size) => `seir --vary beta=0.2:1:${size} --measure peak(I) --threads 1 --format csv`],
  [
    "likelihood",
    "particles",
    5000,
    (size) => `examples/school-bayes.epi data/school-bmj.csv --particles ${size} --seed 1 --threads 1`,
  ],
  [
    "infer",
    "effective draws",
    1000,
    (size) => `examples/school-bayes.epi data/school-bmj.csv --ess ${size} --seed 1 --threads 1`,
  ],
  ["export --as sbml", "compartments", 640, (size) => towns(size / 64)],
  ["report", "compartments", 640, (size) => towns(size / 64)],
];

export async function measure(): Promise<Row[]> {
  return COMMANDS.map(([command, unit, usual, rest]) => {
    const [small, large] = [usual, 10 * usual].map((size) => runCommand(`${command} ${rest(size)}`.split(" ")));
    const [before, after] = [small, large].map(
      ({ seconds, megabytes }) => `${figure(seconds, "s")}, ${figure(megabytes, "MB")}`,
    );
    return {
      task: `\`${command}\`, ${figure(10 * usual, unit)}`,
      ours: after,
      peer: `a tenth as many: ${before}`,
      target: `≤ ${MOST_GROWTH} times the time`,
      met: large.seconds <= MOST_GROWTH * small.seconds,
    };
  });
}
