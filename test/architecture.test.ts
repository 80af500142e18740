import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { stronglyConnected } from "../src/model/order.js";

const STAGES = [
  "base",
  "expression",
  "model",
  "table",
  "formats",
  "catalogue",
  "kernel",
  "solve",
  "chance",
  "analysis",
  "fit",
  "infer",
  "charts",
  "report",
  "tasks",
  "node",
  "index",
  "cli",
  "studio",
];

const files = readdirSync("src", { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => /\.tsx?$/.test(file));
const stem = (path) => path.replace(/\.[jt]sx?$/, "");
const stageOf = (path) => STAGES.indexOf(stem(path).split("/")[0]);
const specifiers = (file) =>
  [...readFileSync(`src/${file}`, "utf8").matchAll(/(?:^(?:import|export|\})[^"\n]* from |import\()"([^"]+)"/gm)].map(
    (match) => match[1],
  );
const imports = (file) =>
  specifiers(file)
    .filter((name) => /^\..*\.jsx?$/.test(name))
    .map((name) => stem(posix.join(posix.dirname(file), name)));

test("every file belongs to a stage, and imports only from that stage and earlier ones", () => {
  expect(files.filter((file) => stageOf(file) < 0)).toEqual([]);
  expect(
    files.flatMap((file) =>
      imports(file)
        .filter((other) => stageOf(other) > stageOf(file))
        .map((other) => `${file} → ${other}`),
    ),
  ).toEqual([]);
});

test("no files import each other in a cycle", () => {
  const stems = files.map(stem);
  const components = stronglyConnected(files.length, (i) =>
    imports(files[i])
      .map((other) => stems.indexOf(other))
      .filter((index) => index >= 0),
  );
  expect(components.filter((members) => members.length > 1).map((members) => members.map((i) => files[i]))).toEqual([]);
});

test("only the command line and the adapters need Node", () => {
  const portable = files.filter((file) => !/^(cli|node)\//.test(file));
  expect(portable.filter((file) => specifiers(file).some((name) => /^node:|\/node\//.test(name)))).toEqual([]);
});
