import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { CATALOGUE } from "../../src/catalogue/catalogue.js";
import { readEpi } from "../../src/formats/epi/read.js";
import { checkedStart } from "../../src/model/start.js";
import { kermack, kermackJson, scratchFolder } from "../support/cli.js";

describe("the catalogue", () => {
  it.each(CATALOGUE)("has $name complete, and with nothing to warn of", ({ name, title, text }) => {
    const model = readEpi({ file: name, text });
    expect(model.title).toBe(title);
    expect(model.warnings).toEqual([]);
    expect(model.time.assumed).toBeUndefined();
    const start = checkedStart(model);
    expect(model.infected.some((compartment) => start(compartment) > 0)).toBe(true);
    expect(model.parameters.filter(({ range, description }) => !range || !description)).toEqual([]);
    expect(model.compartments.filter(({ description }) => !description)).toEqual([]);
  });
});

describe("kermack models", () => {
  it("lists every model", () => {
    expect(kermackJson(["models"]).models.map(({ name }) => name)).toEqual(CATALOGUE.map(({ name }) => name));
  });

  it("saves a model as its source", () => {
    const path = join(scratchFolder(), "mine.epi");
    expect(kermack(["models", "sir", "--out", path]).status).toBe(0);
    expect(readFileSync(path, "utf8")).toBe(CATALOGUE[0].text);
  });

  it("suggests the nearest name", () => {
    const run = kermack(["models", "vacination"]);
    expect(run.status).toBe(2);
    expect(run.stderr).toContain("Did you mean vaccination?");
  });
});
