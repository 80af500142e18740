import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/base/errors.js";
import { dayOfWeek } from "../../src/table/calendar.js";
import { numeralOf } from "../../src/table/numbers.js";
import { readTable } from "../../src/table/read.js";

const MS_A_DAY = 86_400_000;
const iso = (day) => new Date(day * MS_A_DAY).toISOString().slice(0, 10);
const quote = (text) => `"${text.replaceAll('"', '""')}"`;

test("a table written in a locale's own way is read back, or refused as ambiguous", async () => {
  const style = fc.record({
    locale: fc.constantFrom("en-US", "en-GB", "ru-RU", "bg-BG"),
    dateStyle: fc.constantFrom("short", "medium", "long", "full"),
    useGrouping: fc.boolean(),
    separator: fc.constantFrom(";", "\t", ",", "|"),
    title: fc.constantFrom("", "Cases, by day\n\n", "# note\n"),
    end: fc.constantFrom("\n", "\r\n"),
  });
  const value = fc.option(
    fc.oneof(
      fc.nat(5_000_000),
      fc.nat(2000),
      fc.nat(1e6).map((n) => n / 100),
    ),
  );
  const rows = fc.uniqueArray(fc.tuple(fc.nat(60), value), { minLength: 3, maxLength: 25, selector: ([day]) => day });
  let read = 0;
  await fc.assert(
    fc.asyncProperty(style, fc.integer({ min: 0, max: 20_000 }), rows, async (how, start, data) => {
      const date = new Intl.DateTimeFormat(how.locale, { dateStyle: how.dateStyle, timeZone: "UTC" });
      const number = new Intl.NumberFormat(how.locale, { useGrouping: how.useGrouping });
      const cells = data.map(([day, n]) => [date.format((start + day) * MS_A_DAY), n === null ? "" : number.format(n)]);
      const line = (row) => row.map((cell) => (cell.includes(how.separator) ? quote(cell) : cell)).join(how.separator);
      const table = await readTable(how.title + [["date", "n"], ...cells].map(line).join(how.end)).catch(
        (error) => error,
      );
      if (table instanceof InputError) return void expect(table.message).toMatch(/could be .* or /);
      const sorted = data.toSorted(([a], [b]) => a - b);
      expect(table.dates).toEqual(sorted.map(([day]) => iso(start + day)));
      expect(table.columns[0].values).toEqual(sorted.map(([, n]) => n));
      read++;
    }),
    { numRuns: 200 },
  );
  expect(read).toBeGreaterThan(180);
});

test("any text survives quoting, and each row keeps its line", async () => {
  const label = fc.string({ unit: fc.constantFrom(...'ab ,;"|\t\n#я5'), maxLength: 8 }).map((text) => `a${text}z`);
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(label, { minLength: 1, maxLength: 6 }), async (labels) => {
      const records = labels.map((text, i) => `${i},${quote(text)},${i + 1}\n`);
      const table = await readTable(`day,label,n\n${records.join("")}`);
      expect(table.reading.textColumns).toEqual([{ name: "label", values: labels }]);
      expect(table.lines).toEqual(records.map((_, i) => 1 + records.slice(0, i).join("").split("\n").length));
    }),
  );
});

test("every finite number is read back exactly", () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (x) => {
      expect(numeralOf(String(x))?.["."]).toBe(x + 0);
      expect(numeralOf(String(x).replace(".", ","))?.[","]).toBe(x + 0);
    }),
    { numRuns: 1000 },
  );
});

test.each([
  ["mmwr", 0],
  ["iso", 1],
] as const)("%s weeks tile the years, each in the year of its fourth day", (kind, weekday) => {
  let next = dayOfWeek(1900, 1, kind) ?? 0;
  for (let year = 1900; year < 2100; year++) {
    for (let week = 1; dayOfWeek(year, week, kind) !== undefined; week++, next += 7) {
      const found = [dayOfWeek(year, week, kind), new Date(next * MS_A_DAY).getUTCDay(), iso(next + 3).slice(0, 4)];
      expect(found.join()).toBe([next, weekday, year].join());
    }
  }
  expect(iso(next + 3).slice(0, 4)).toBe("2100");
});

test("scraps of dates and numbers give a sound table or a refusal, never a crash", async () => {
  const scrap = fc.constantFrom(...'1 7 13 03 204 2021 0 - / . , : e % W T Mar мая NA " # Total'.split(" "), " ", "");
  const cell = fc.oneof(
    fc.array(scrap, { maxLength: 5 }).map((scraps) => scraps.join("")),
    fc.nat(40).map(String),
    fc.nat(99).map(iso),
  );
  const header = fc.constantFrom("", "date;n\n", "year;week;n\n", "t;a;b\n", "month;day\n");
  const rows = fc.array(fc.array(cell, { minLength: 1, maxLength: 3 }), { maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(header, rows, fc.constantFrom(";", " ", ","), async (names, cells, separator) => {
      const text = names.replaceAll(";", separator) + cells.map((row) => row.join(separator)).join("\n");
      const table = await readTable(text).catch((error) => error);
      if (table instanceof Error) return void expect(table).toBeInstanceOf(InputError);
      expect(table.time?.every((t, i) => Number.isFinite(t) && (i === 0 || t > table.time[i - 1]))).not.toBe(false);
      for (const { values } of table.columns) {
        expect(values.filter((value) => value === null || Number.isFinite(value))).toHaveLength(table.lines.length);
      }
    }),
    { numRuns: 500 },
  );
});
