import { describe, expect, test } from "vitest";
import { readTable } from "../../src/table/read.js";
import { findColumn } from "../../src/table/table.js";
import { CASES, DATES, days, refusal, series, seriesOf } from "./support.js";

const body = days((d, n) => `2021-03-${d},${n}`);
const clean = `date,cases\n${body}\n`;
const spaced = days((d, n) => `2021-03-${d} ${n}`);

describe("each form gives the result of a clean file", () => {
  test.each(
    Object.entries({
      "Windows line ends": clean.replaceAll("\n", "\r\n"),
      "old Mac line ends": clean.replaceAll("\n", "\r"),
      semicolons: clean.replaceAll(",", ";"),
      tabs: clean.replaceAll(",", "\t"),
      bars: clean.replaceAll(",", "|"),
      "one space": clean.replaceAll(",", " "),
      "aligned columns": `date        cases\n${days((d, n) => `2021-03-${d} ${String(n).padStart(6)}`)}`,
      "aligned, with spaced thousands": `date  cases\n${days((d, n) => `${d}.03.2021   ${n === 1204 ? "1 204" : n}`)}`,
      "spaces and month names": `date cases\n${days((d, n) => `${d} March 2021 ${n}`)}`,
      "spaces and timestamps": `date cases\n${days((d, n) => `2021-03-${d} 18:00:00 ${n}`)}`,
      "spaces, a title and a footnote": `Cases in March 2021\n\ndate cases\n${spaced}\nTotal 1264\nSource: report 12 of 2021`,
      "a space after each comma": clean.replaceAll(",", ", "),
      "everything quoted": clean.replace(/[^,\n]+/g, '"$&"'),
      "Excel's separator line": `sep=;\n${clean.replaceAll(",", ";")}`,
      Markdown: `| date | cases |\n|---|--:|\n${days((d, n) => `| 2021-03-${d} | ${n} |`)}\n| **Total** | 1264 |`,
      "a database's frame": `+---+---+\n| date | cases |\n+---+---+\n${days((d, n) => `| 2021-03-${d} | ${n} |`)}\n+---+---+\n5 rows in set`,
      "a code fence": `\`\`\`csv\n${clean}\`\`\``,
      "a title with a comma": `Influenza, 2021\n\n${clean}`,
      "a title with a stray quote": `"Daily cases\n${clean}`,
      "details above": `Exported,2021-04-01\nPopulation,763\n2021-04-01\n\n${clean}`,
      comments: `# by hand, 2021\n${clean.replace("2021-03-13", "# checked, 5 times\n2021-03-13")}// end`,
      "names in a comment": `# date cases\n${spaced}`,
      "blank rows": `\n\n${clean.replaceAll("\n", "\n,\n \n")}`,
      "blank margins": `,,,\n${clean.replace(/.+/g, ",$&,")}`,
      "a row of units": `date,cases\n,(people)\n${body}`,
      "a row of tags": `date,cases\n#date,#affected\n${body}`,
      "a row of groups": `When,What\n${clean}`,
      "a subtitle": `date,cases\nMarch,\n${body}`,
      "a repeated header": clean.replace("2021-03-14", "date,cases\n2021-03-14"),
      "a total": `${clean}TOTAL:,1264`,
      "a total on top": `date,cases\nTotal,1264\n${body}`,
      "a total with no label": `${clean},1264`,
      "a Russian total": `${clean}Итого за 2021,1264`,
      "a Bulgarian subtotal": clean.replace("2021-03-13", "Общо,1211\n2021-03-13"),
      footnotes: `${clean.replace(",35", ",35*")}\n* provisional\n1) Source: ministry, table 4\n"Notes, in full"`,
      "rows in any order": `date,cases\n${[3, 0, 4, 2, 1].map((i) => `${DATES[i]},${CASES[i]}`).join("\n")}`,
      "the date last": `cases,date\n${days((d, n) => `${n},2021-03-${d}`)}`,
      "pandas' row numbers": `,date,cases\n${days((d, n, i) => `${i},2021-03-${d},${n}`)}`,
      "R's row numbers": `"date" "cases"\n${days((d, n, i) => `"${i + 1}" 2021-03-${d} ${n}`)}`,
      "notes over several lines": `date,cases,note\n${days((d, n) => `2021-03-${d},${n},"a; ""b"",\nc 5"`)}`,
      "short rows": `date,cases,note\n${body},late`,
      "one date of export": `updated,date,cases\n${days((d, n) => `2021-04-01,2021-03-${d},${n}`)}`,
      "dates across": `,${DATES.join(",")},Total\ncases,${CASES.join(",")},1264\nSource: a report`,
      "Excel dates across": `name,44266,44267,44268,44269,44270\ncases,${CASES.join(",")}`,
    }),
  )("%s", async (_, text) => {
    const table = await readTable(text);
    expect(seriesOf(table)).toEqual({ cases: CASES });
    expect(table.dates).toEqual(DATES);
    expect(table.time).toEqual([0, 1, 2, 3, 4]);
  });
});

describe("names", () => {
  test("a lone column with no header is called value", async () => {
    expect(await series(body)).toEqual({ value: CASES });
    expect(await series(`Daily cases\n\n${body}`)).toEqual({ value: CASES });
    expect(await series("NA\n1\n2\n3")).toEqual({ value: [null, 1, 2, 3] });
    expect(await series("0 5 6\n1 7 8")).toEqual({ "column 2": [5, 7], "column 3": [6, 8] });
  });

  test("numbers, ranges and reserved words may be names", async () => {
    expect(await series("week,2019,2020\n1,5,6\n2,7,8")).toEqual({ 2019: [5, 7], 2020: [6, 8] });
    expect(await series("date,0-4,65+\n2021-03-11,5,6")).toEqual({ "0-4": [5], "65+": [6] });
    const table = await readTable("day,__proto__,constructor\n1,2,3");
    expect(findColumn(table, "__proto__").values).toEqual([2]);
  });

  test("repeated and blank names stay apart", async () => {
    expect(await series("day,a,a,,a 2\n1,2,3,4,5")).toEqual({ a: [2], "a 3": [3], "column 4": [4], "a 2": [5] });
  });

  test("merged headings tell repeated names apart", async () => {
    const found = await series("Date,East,,West,\n,ill,dead,ill,dead\n2021-03-11,1,2,3,4");
    expect(found).toEqual({ "East ill": [1], "East dead": [2], "West ill": [3], "West dead": [4] });
  });

  test("findColumn takes any letter case, and lists the columns", async () => {
    const table = await readTable("day,In_Bed,i,I,town\n1,2,3,4,Ruse");
    expect(findColumn(table, "in bed").values).toEqual([2]);
    expect(findColumn(table, "I").values).toEqual([4]);
    expect(() => findColumn(table, "ill")).toThrow(/"ill".*\n.*In_Bed, i and I/);
    expect(() => findColumn(table, "Town")).toThrow(/holds text, such as "Ruse"/);
  });

  test("the header's line and the separator may be given", async () => {
    expect(await series("1:2\n3:4\n5:6", { header: 1, separator: ":", time: "none" })).toEqual({
      1: [3, 5],
      2: [4, 6],
    });
    expect(await series("1,5\n2,5", { separator: "none" })).toEqual({ value: [1.5, 2.5] });
  });

  test("what was understood, given back as options, reads the same", async () => {
    const text = `Title\n\nDate;Rate\n${days((d) => `${d}.03.21;0,${d}`)}\nTotal;1`;
    const table = await readTable(text);
    const { separator, decimal, header, dateFormat, skipped } = table.reading;
    expect([separator, decimal, header, dateFormat]).toEqual(["semicolon", ",", 3, "dmy"]);
    expect(skipped.map(({ line, reason }) => `${line} ${reason}`)).toEqual(["1 title", "9 total"]);
    expect(table.lines).toEqual([4, 5, 6, 7, 8]);
    expect(await readTable(text, { separator, decimal, header, dateFormat })).toEqual(table);
  });
});

describe("long tables", () => {
  const long = `date,region,age,cases\n${days((d, n) =>
    ["East,young,1", "East,old,2", `West,young,${n}`, "West,old,4"].map((rest) => `2021-03-${d},${rest}`).join("\n"),
  )}`;

  test("several rows for one time are refused with the --where that settles it", async () => {
    const message = await refusal(long);
    expect(message).toMatch(/2021-03-11 \(lines 2, 3, 4 and 5\)[\s\S]*region: East and West[\s\S]*age: young and old/);
    expect(message).toContain("--where region=East --where age=young");
    expect(await refusal("day,code,n\n1,7,10\n1,8,11\n2,7,12\n2,8,13")).toContain("--where code=7,");
    expect(await refusal("day,n\n1,5\n2,6\n2,7")).toMatch(/day 2 \(lines 3 and 4\)[\s\S]*--sum/);
  });

  test("regions that report at different hours are still regions", async () => {
    expect(await refusal("date,region,n\n2021-03-11 10:00,East,1\n2021-03-11 11:00,West,2")).toContain("--where");
  });

  test("where takes any letter case, and sum adds up", async () => {
    expect(await series(long, { where: { REGION: "west", age: "young" } })).toEqual({ cases: CASES });
    const withTotal = `${long}\n2021-03-11,West,Total,11`;
    expect(await series(withTotal, { where: { region: "West" }, sum: true })).toEqual({ cases: [11, 1208, 39, 4, 22] });
    const totals = "day,r,age,n\n1,a,Total,5\n1,a,old,2\n1,b,Total,6";
    expect(await series(totals, { where: { age: "Total" }, sum: true })).toEqual({ n: [11] });
    expect(await series("day,n\n1,5\n1,NA\n2,1\n2,2", { sum: true })).toEqual({ n: [null, 3] });
  });

  test("a value that no row has is refused", async () => {
    expect(await refusal(long, { where: { region: "Wets" } })).toMatch(/Did you mean West\?.*East and West/);
    expect(await refusal(long, { where: { region: ["West", "North"] }, sum: true })).toContain("region=North");
    expect(await refusal(long, { where: { town: "x" } })).toMatch(/no column "town"[\s\S]*region/);
  });

  test("other regions' rows settle the dates and the numbers", async () => {
    const text = "date;r;n\n01/02/2021;a;1,204\n02/02/2021;a;35\n13/02/2021;b;0,5";
    const table = await readTable(text, { where: { r: "a" } });
    expect([table.dates, table.columns[0].values]).toEqual([
      ["2021-02-01", "2021-02-02"],
      [1.204, 35],
    ]);
  });

  test("a large one is refused alike", async () => {
    const rows = Array.from({ length: 31_000 }, (_, i) => `${Math.floor(i / 10)},r${i % 10},1`);
    expect(await refusal(`day,region,n\n${rows.join("\n")}`)).toContain("--where region=r0");
  });
});

describe("dates across the columns", () => {
  const wide = `Province/State,Country/Region,Lat,Long,1/12/20,1/13/20,1/14/20
,Bulgaria,42.7339,25.4858,0,4,10
Alberta,Canada,53.9333,-116.5765,1,2,3
Quebec,Canada,52.9399,-73.5491,10,20,30
,"Korea, South",35.9,127.7,5,6,x7`;

  test("each row is a series, named by its labels", async () => {
    const table = await readTable(wide);
    expect(table.dates).toEqual(["2020-01-12", "2020-01-13", "2020-01-14"]);
    expect(Object.keys(seriesOf(table))).toEqual(["Bulgaria", "Alberta, Canada", "Quebec, Canada", "Korea, South"]);
    expect(() => findColumn(table, "korea, south")).toThrow(/line 5: "x7"/);
  });

  test("where, sum and cumulative work there too", async () => {
    const where = { "Country/Region": "Canada" };
    expect(await series(wide, { where })).toEqual({ Alberta: [1, 2, 3], Quebec: [10, 20, 30] });
    expect(await series(wide, { where, sum: true, cumulative: ["canada"] })).toEqual({ Canada: [null, 11, 11] });
  });

  test("day numbers may run across", async () => {
    const table = await readTable("day,0,1,3\nS,9,8,7\nI,1,2,3");
    expect([table.time, seriesOf(table)]).toEqual([[0, 1, 3], { S: [9, 8, 7], I: [1, 2, 3] }]);
  });

  test("a misspelt date is refused, not dropped", async () => {
    expect(await refusal("c,2021-03-11,2021-03-12,2021-03-1x\na,1,2,3")).toContain("2021-03-1x");
  });
});

describe("running totals", () => {
  test("become new counts, and a downward correction is reported", async () => {
    const table = await readTable(`date,n,m\n${days((d, _, i) => `2021-03-${d},${[0, 5, 12, 10, 14][i]},${i + 3}`)}`, {
      cumulative: ["N,m"],
    });
    expect(seriesOf(table)).toEqual({ n: [0, 5, 7, null, 4], m: [null, 1, 1, 1, 1] });
    expect(table.warnings[0]).toMatch(/downward at 2021-03-14 \(from 12 to 10\)/);
  });

  test("a count spans the rows that have no total", async () => {
    const table = await readTable("day,n\n1,0\n2,\n3,6\n4,7", { cumulative: ["n"] });
    expect([table.time, seriesOf(table)]).toEqual([[1, 3, 4], { n: [0, 6, 1] }]);
  });
});

describe("refusals name the cause", () => {
  test.each([
    ["", /empty/],
    ["date,cases\n", /no rows of numbers/],
    [clean.replace("1204", "1,204"), /line 3: the row has 3 cells[\s\S]*quotes/],
    ["day S I\n1 5 6\n2 7\n3 8 9", /line 3: the row has 2 cells[\s\S]*NA/],
    [clean.replace("2021-03-13", ""), /line 4: the row has numbers but no date/],
    [clean.replace("2021-03-11", "2021-03-1l"), /line 2: "2021-03-1l"/],
    [clean.replace("2021-03-11", "unknown"), /line 2: "unknown"/],
    [clean.replace("2021-03-15", "2021-02-30"), /line 6: "2021-02-30"/],
    [`${clean}\ndate,deaths\n2021-03-16,1`, /line 8: another table/],
    ['[{"date": "2021-03-11"}]', /JSON/],
    ["<!DOCTYPE html><html>404</html>", /HTML/],
  ])("%j", async (text, pattern) => {
    expect(await refusal(text)).toMatch(pattern);
  });

  test("a row shifted by a stray comma is not filtered away", async () => {
    expect(await refusal("day,n,r\n1,7,a\n2,1,204,a\n3,5,a", { where: { r: "a" } })).toMatch(/line 3/);
  });
});

test("a lone column headed X keeps its name, and an x further down is missing", async () => {
  expect((await readTable("X\n1\nx\n3\n")).columns).toEqual([{ name: "X", values: [1, null, 3] }]);
});
