import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../src/base/errors.js";
import { quote } from "../../src/base/shell.js";
import { fromBase64, toBase64 } from "../../src/studio/project/base64.js";
import { readProject, writeProject } from "../../src/studio/project/format.js";
import { readLink, writeLink } from "../../src/studio/project/link.js";
import { newProject } from "../../src/studio/project/project.js";
import { Shelf } from "../../src/studio/project/shelf.js";
import { catalogueSource, shippedTable } from "../../src/studio/project/shipped.js";
import { sliderScale } from "../../src/studio/state/slider-scale.js";
import { typedNumber } from "../../src/studio/state/typed-number.js";

const SAVED = readFileSync("test/studio/version-1.kermack", "utf8");
const read = (json) => readProject(json, "the save");
const work = (name, choices) => newProject(catalogueSource(name), choices);

function placesIn(value, path = []) {
  const inner =
    typeof value === "object" ? Object.keys(value).flatMap((key) => placesIn(value[key], [...path, key])) : [];
  return path.length > 0 ? [path, ...inner] : inner;
}

describe("a save", () => {
  test("of version 1 is read with nothing lost", () => {
    expect(JSON.parse(writeProject(read(SAVED)))).toEqual(JSON.parse(SAVED));
  });

  test("of a later version, or of another program, is refused as such", () => {
    expect(() => read(SAVED.replace('"version":1', '"version":2'))).toThrow(/made by a later version/);
    for (const json of ["null", "[]", '{"name":"kermack"}']) expect(() => read(json)).toThrow(/does not hold work/);
    expect(() => read(SAVED.slice(0, 500))).toThrow(/damaged or cut short/);
    expect(() => read(SAVED.replace('"runs":200', '"runs":"200"'))).toThrow("chance.runs should be a number");
    expect(() => read(SAVED.replace('"beta":0.6', '"beta":1e999'))).toThrow("settings.set should be a number");
  });

  test("with anything in any place is refused in words, or read as work that can be saved again", () => {
    const change = fc.tuple(
      fc.constantFrom(...placesIn(JSON.parse(SAVED))),
      fc.option(fc.jsonValue(), { nil: undefined }),
    );
    const property = fc.property(change, ([path, value]) => {
      const damaged = JSON.parse(SAVED);
      path.slice(0, -1).reduce((part, key) => part[key], damaged)[path.at(-1)] = value;
      let project;
      try {
        project = read(JSON.stringify(damaged));
      } catch (error) {
        return error instanceof InputError;
      }
      expect(read(writeProject(project))).toEqual(project);
      return true;
    });
    fc.assert(property, { numRuns: 2000 });
  });

  test("keeps a name like __proto__ as a name", () => {
    const { set } = read(SAVED.replace('"beta":0.6', '"__proto__":2')).settings;
    expect([Object.entries(set), Object.getPrototypeOf(set)]).toEqual([[["__proto__", 2]], Object.prototype]);
  });

  test("keeps a table's bytes", () => {
    const bytes = fc.uint8Array({ maxLength: 40_000, size: "max" });
    const property = fc.property(bytes, (given) => {
      expect(toBase64(given)).toBe(Buffer.from(given).toString("base64"));
      expect(Buffer.from(fromBase64(toBase64(given))).equals(given)).toBe(true);
    });
    fc.assert(property, { numRuns: 10 });
  });
});

describe("a link", () => {
  test("carries the model and settings, but never the user's table", async () => {
    const { table: _, ...rest } = read(SAVED);
    expect(await readLink(await writeLink(read(SAVED)))).toEqual({ ...rest, fit: {} });
    const study = work("sis", { table: shippedTable("college"), fit: { estimate: ["beta"] } });
    expect(await readLink(await writeLink(study))).toEqual(study);
  });

  test("that is cut or miscopied is refused, never read as other work", async () => {
    const link = await writeLink(work("sir"));
    for (let at = 7; at < link.length - 2; at += 11) {
      await expect(readLink(link.slice(0, at))).rejects.toThrow(/the link is damaged/);
      const miscopied = link.slice(0, at) + (link[at] === "A" ? "B" : "A") + link.slice(at + 1);
      await expect(readLink(miscopied)).rejects.toThrow(/the link is damaged/);
    }
  });

  test("may unpack to 8 MB at most", async () => {
    const huge = deflateSync(Buffer.alloc(50_000_000, " ")).toString("base64url");
    await expect(readLink(`#work=${huge}`)).rejects.toThrow(/more than 8 MB/);
  });
});

describe("the browser's shelf", () => {
  function store() {
    const items = new Map();
    return {
      getItem: (key) => items.get(key) ?? null,
      setItem: (key, value) => items.set(key, value),
      removeItem: (key) => items.delete(key),
      key: (i) => [...items.keys()][i],
      get length() {
        return items.size;
      },
    };
  }
  const files = (shelf) => shelf.list().map(({ json }) => read(json).model.file);

  test("keeps changed work when other work is opened, and what was only looked at for the tab alone", () => {
    const [lasting, tab] = [store(), store()];
    const shelf = new Shelf(lasting, tab);
    shelf.keep(work("sir"), true);
    shelf.leave();
    shelf.keep(work("sis"), false);
    expect(files(shelf)).toEqual(["sir.epi"]);
    expect(new Shelf(lasting, tab).restore()).toEqual(work("sis"));
    expect(new Shelf(lasting, store()).restore()).toEqual(work("sir"));
  });

  test("keeps both versions when two tabs change the same work", () => {
    const lasting = store();
    const [first, second] = [new Shelf(lasting, store()), new Shelf(lasting, store())];
    first.keep(work("sir"), true);
    second.restore();
    first.keep(work("sis"), true);
    second.keep(work("seir"), true);
    second.keep(work("sird"), true);
    expect(files(first).sort()).toEqual(["sird.epi", "sis.epi"]);
  });

  test("leaves work of a later version whole", () => {
    const lasting = store();
    const shelf = new Shelf(lasting, store());
    shelf.keep(work("sir"), true);
    const [{ id, json }] = shelf.list();
    const later = json.replace('"version":1', '"version":2');
    lasting.setItem(`kermack:work:${id}`, later);
    const next = new Shelf(lasting, store());
    expect(() => next.restore()).toThrow(/later version/);
    next.keep(work("sis"), true);
    expect(next.list().map((item) => item.json)).toContain(later);
  });
});

test.skipIf(process.platform === "win32")("a shell reads quoted words back as they were", () => {
  const unit = fc.constantFrom(..."aя1 \"'`$\\!*?()[]{}<>|&;#~=,%\n\t");
  const words = ["", "=a", "~", "I=cumulative(cases)", ...fc.sample(fc.string({ unit }), 300)];
  const { stdout } = spawnSync("sh", ["-c", `printf '%s\\0' ${words.map(quote).join(" ")}`], { encoding: "utf8" });
  expect(stdout.split("\0").slice(0, -1)).toEqual(words);
});

test("a typed number may be a formula or have a decimal comma, unless that is ambiguous", () => {
  const texts = ["0.25", "0,25", "0,125", "1/4", "1e3", "10 000", "10,000", "", "beta", "1/0"];
  expect(texts.map(typedNumber)).toEqual([0.25, 0.25, 0.125, 0.25, 1000, 10_000, ...Array(4).fill(undefined)]);
});

test("a slider without a range reaches past the model's value, in steps that move it", () => {
  const value = fc.oneof(
    fc.integer(),
    fc.double({ min: -1e12, max: 1e12, noNaN: true }).filter((x) => Math.abs(x) > 1e-20),
  );
  const property = fc.property(value, fc.constantFrom("parameter", "start"), (value, kind) => {
    const { min, max, step, toValue } = sliderScale({ name: "x", kind, written: "", value }, 1000);
    expect(toValue(min) <= value && value < toValue(max)).toBe(true);
    expect((max - min) / step).toBeGreaterThanOrEqual(50);
  });
  fc.assert(property);
});
