import { describe, expect, test } from "vitest";
import { readTable } from "../../src/table/read.js";
import { CASES, DATES, days, refusal, seriesOf } from "./support.js";

const column = (cells, name = "date") => `${name};n\n${cells.map((cell) => `${cell};1`).join("\n")}`;
const dates = async (text, options?) => (await readTable(text, options)).dates;

describe("spellings of a date", () => {
  test.each([
    "2021-3-D",
    "2021/03/D",
    "2021.03.D",
    "202103D",
    "D.03.2021",
    "D.3.21",
    "D. 3. 2021",
    "D.03.2021 г.",
    "D/03/2021",
    "D-03-2021",
    "3/D/21",
    "03-D-2021",
    "D Mar 2021",
    "D-MAR-21",
    "Dmar2021",
    "2021-Mar-D",
    "March D, 2021",
    "Mar. Dth, 2021",
    "Thursday, D March 2021",
    "D марта 2021 г.",
    "D мар. 2021 года",
    "чт, D.03.2021",
    "D март 2021",
    "D-ти март 2021 г.",
    "D.III.2021",
    "2021-03-DT23:30:00-05:00",
    "2021-03-DT00:00:00.000Z",
    "2021/03/D 00:00:00+00",
    "2021-03-D 23:59:59 UTC",
    "3/D/2021 12:00:00 AM",
    "D.03.2021 9:05",
    "Thu Mar D 2021 00:00:00 GMT+0200 (Eastern European Standard Time)",
    "Thu Mar D 08:00:00 2021",
  ])("%s", async (pattern) => {
    const table = await readTable(`date;cases\n${days((d, n) => `${pattern.replace("D", d)};${n}`)}`);
    expect([table.dates, table.time, seriesOf(table)]).toEqual([DATES, [0, 1, 2, 3, 4], { cases: CASES }]);
  });

  test.each([
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "януари февруари март април май юни юли август септември октомври ноември декември",
    "Jan Feb Mar Apr May Jun Jul Aug Sept Oct Nov Dec",
  ])("%s", async (names) => {
    const firsts = Array.from({ length: 12 }, (_, i) => `2021-${String(i + 1).padStart(2, "0")}-01`);
    expect(await dates(column(names.split(" ").map((name) => `1 ${name} 2021`)))).toEqual(firsts);
    expect(await dates(column(names.split(" ").map((name) => `${name} 2021`)))).toEqual(firsts);
  });

  test("numbers are dates under a name or a flag that says so", async () => {
    const two = DATES.slice(0, 2);
    expect(await dates(column([44266, "44267,75"], "Дата"))).toEqual(two);
    expect(await dates(column([44266, 44267], "day"), { dateFormat: "excel" })).toEqual(two);
    expect(await dates(column([1615420800, 1615507200], "timestamp"))).toEqual(two);
    expect(await dates(column([1615420800000, 1615507200000]))).toEqual(two);
    expect(await dates(column([44266, 44267], "cases to date"))).toBeUndefined();
    expect((await readTable(column([1, 2]))).time).toEqual([1, 2]);
  });

  test("two-digit years run from 1950 to 2049", async () => {
    expect(await dates(column(["22/01/78", "13/12/99", "13/01/00"]))).toEqual([
      "1978-01-22",
      "1999-12-13",
      "2000-01-13",
    ]);
  });

  test("dates with no year take one, and pass into the next", async () => {
    expect(await refusal(column(["30 Dec", "2 Jan"]))).toContain("--year");
    expect(await refusal(column(["30.12", "31.12"]))).toContain("--year");
    expect(await dates(column(["30.12", "02.01"]), { year: 2020 })).toEqual(["2020-12-30", "2021-01-02"]);
    expect(await dates(column(["Jan 2", "Dec 30"]), { year: 2021 })).toEqual(["2020-12-30", "2021-01-02"]);
  });

  test("Excel's Jan-21 is a month where the column says so", async () => {
    const months = ["2020-12-01", "2021-01-01"];
    expect(await dates(column(["Dec-20", "Jan-21"], "month"))).toEqual(months);
    expect(await dates(column(["Dec-20", "Jan-21"]), { dateFormat: "my" })).toEqual(months);
    expect(await refusal(column(["Dec-20", "Jan-21"]))).toMatch(/--year[\s\S]*--date-format my/);
    expect(await dates(column(["2020-12", "2021-01"], "month"))).toEqual(months);
  });

  test("the time of day counts only where it tells rows apart", async () => {
    expect((await readTable(column(["2021-03-11 18:00", "2021-03-12 17:00"]))).time).toEqual([0, 1]);
    const twice = ["2021-03-11 6:00 pm", "2021-03-11 6:00 am", "2021-03-12 12:00 am"];
    expect((await readTable(column(twice))).time).toEqual([0.25, 0.75, 1]);
    expect((await readTable("date,time,n\n2021-03-11,06:00,1\n2021-03-11,12:00,2")).time).toEqual([0.25, 0.5]);
  });
});

describe("day and month", () => {
  const open = column(["01/02/2021", "03/04/2021"]);

  test("are never guessed", async () => {
    expect(await refusal(open)).toMatch(/line 2.*2021-02-01 or 2021-01-02[\s\S]*--date-format dmy/);
    expect(await refusal(column(["21-03-13", "21-03-14"]))).toContain("--date-format ymd");
    expect(await refusal(column(["13/01/2021", "01/14/2021"]))).toMatch(/line 2.*line 3/);
  });

  test.each(["dmy", "DD/MM/YYYY", "%d/%m/%Y", "day-first", "дд.мм.гггг", "dd.MM.yyyy HH:mm"])(
    "%s settles them",
    async (dateFormat) => {
      expect(await dates(open, { dateFormat })).toEqual(["2021-02-01", "2021-04-03"]);
    },
  );

  test("a flag that the file contradicts is refused", async () => {
    expect(await refusal(column(["01/02/2021", "13/02/2021"]), { dateFormat: "mdy" })).toMatch(/line 3.*order mdy/);
    expect(await refusal(open, { dateFormat: "soon" })).toContain("dmy, mdy, ymd");
  });

  test("dates with points are day first, and that is said", async () => {
    const table = await readTable(column(["01.02.2021", "02.02.2021"]));
    expect(table.dates).toEqual(["2021-02-01", "2021-02-02"]);
    expect(table.warnings.join()).toContain("day first");
  });
});

describe("weeks", () => {
  test("year and week are MMWR weeks, dated by their Sunday", async () => {
    const text = "YEAR,WEEK,n\n2020,52,1\n2020,53,2\n2021,1,3\n2024,40,4";
    const table = await readTable(text);
    expect(table.dates).toEqual(["2020-12-20", "2020-12-27", "2021-01-03", "2024-09-29"]);
    expect(table.warnings.join()).toMatch(/MMWR.*--weeks iso/);
    expect(await dates(text, { weeks: "iso" })).toEqual(["2020-12-21", "2020-12-28", "2021-01-04", "2024-09-30"]);
  });

  test("week 53 belongs to 2014 in one system and to 2015 in the other", async () => {
    expect(await dates("год,неделя,n\n2014,53,1")).toEqual(["2014-12-28"]);
    expect(await refusal("year,week,n\n2015,52,1\n2015,53,1")).toMatch(/line 3[\s\S]*--weeks iso/);
    expect(await dates("year,week,n\n2015,53,1", { weeks: "iso" })).toEqual(["2015-12-28"]);
  });

  test("a week may stand in one cell", async () => {
    expect(await dates(column(["2021-W05", "2021W06"], "period"))).toEqual(["2021-02-01", "2021-02-08"]);
    expect(await dates(column(["2021-05", "2021-06"], "year_week"))).toEqual(["2021-01-31", "2021-02-07"]);
    expect(await dates(column([202105, 202106], "epiweek"))).toEqual(["2021-01-31", "2021-02-07"]);
  });

  test("weeks that start again at New Year are not sorted into nonsense", async () => {
    const season = column([51, 52, 1, 2], "week");
    expect(await refusal(season)).toContain("--year");
    expect(await dates(season, { year: 2021 })).toEqual(["2021-12-19", "2021-12-26", "2022-01-02", "2022-01-09"]);
  });
});

describe("which column is the time", () => {
  test("a date beats its own parts", async () => {
    const table = await readTable("dateRep,day,month,year,cases\n14/12/2020,14,12,2020,5\n13/12/2020,13,12,2020,4");
    expect([table.timeColumn, table.dates]).toEqual(["dateRep", ["2020-12-13", "2020-12-14"]]);
  });

  test("the parts alone make a date", async () => {
    expect(await dates("day,month,year,n\n31,1,2021,1\n1,2,2021,2")).toEqual(["2021-01-31", "2021-02-01"]);
    expect(await dates("Година,Месец,n\n2020,декември,1\n2021,януари,2")).toEqual(["2020-12-01", "2021-01-01"]);
    expect(await refusal("month,day,n\n1,30,1\n1,31,1\n2,1,2")).toContain("--year");
  });

  test.each([
    "t",
    "Time (days)",
    "time_days",
    "DAY",
    "Day no.",
    "days since start",
    "week",
    "month",
    "День",
    "Время, сут",
    "№ дня",
    "Ден",
    "седмица",
  ])("%s is named like a time", async (name) => {
    const table = await readTable(`n;${name}\n1;4\n2;2,5\n3;7`);
    expect([table.time, table.dates, seriesOf(table)]).toEqual([[2.5, 4, 7], undefined, { n: [2, 1, 3] }]);
  });

  test("numbers may carry their word, and the finest count wins", async () => {
    expect((await readTable("day,n\nDay 1,5\nDay 2,6")).time).toEqual([1, 2]);
    expect((await readTable("week,day,n\n1,6,5\n1,7,6\n2,8,7")).time).toEqual([6, 7, 8]);
  });

  test("else the first column, if it increases and is not alone", async () => {
    expect((await readTable("x,n\n1,5\n3,6")).time).toEqual([1, 3]);
    expect((await readTable("S,I,T\n9,1,0\n8,1,1")).time).toBeUndefined();
    expect((await readTable("1\n2\n3")).time).toBeUndefined();
  });

  test("the time option overrides", async () => {
    expect((await readTable("day,x,n\n1,9,5\n2,8,6", { time: "X" })).time).toEqual([8, 9]);
    expect(seriesOf(await readTable("x,n\n1,5\n3,6", { time: "none" }))).toEqual({ x: [1, 3], n: [5, 6] });
    expect(await refusal("x,n\n1,5", { time: "when" })).toMatch(/no column "when"/);
  });

  test("dates that cannot be read do not leave the table without a time", async () => {
    expect(await refusal(column(["11 marzo 2021", "12 marzo 2021"]))).toContain('"11 marzo 2021"');
    expect(await refusal(column(["1-7 Mar", "8-14 Mar"], "week"))).toContain("--time none");
  });
});
