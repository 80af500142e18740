import { describe, expect, test } from "vitest";
import { readTable } from "../../src/table/read.js";
import { refusal, seriesOf } from "./support.js";

const column = (name, cells) => `Болни;${name}\n${cells.map((cell, i) => `${[9, 4, 7][i]};${cell}`).join("\n")}`;

describe("the time in Russian and Bulgarian forms", () => {
  test.each(["День болезни", "Пореден ден", "Сутки от начала", "Время, ч", "Учебна седмица", "Нед.", "Неделя года"])(
    "may be called %s",
    async (name) => expect((await readTable(column(name, [1, 2, 5]))).time).toEqual([1, 2, 5]),
  );

  test.each(["День недели", "Дни болезни", "Койко-дни"])("is not called %s", async (name) => {
    expect((await readTable(column(name, [1, 2, 5]))).time).toBeUndefined();
  });

  test.each([[["1-й", "2-й", "5-й"]], [["1-ви", "2-ри", "5-ти"]], [["1st", "2nd", "5th"]]])(
    "may be counted %s",
    async (cells) => expect((await readTable(column("Ден", cells))).time).toEqual([1, 2, 5]),
  );

  test.each([
    [["28.ХІІ.2020 г.", "4.І.2021 г.", "13.І.2021 г."]],
    [["«28» декабря 2020 года", "«04» января 2021 года", "«13» января 2021 года"]],
    [["28,12,2020", "04,01,2021", "13,01,2021"]],
    [["28.12-03.01.2021", "04-10.01.21", "с 13.01.2021 по 19.01.2021 г."]],
  ])("may be dated %s", async (cells) => {
    expect((await readTable(column("Период", cells))).dates).toEqual(["2020-12-28", "2021-01-04", "2021-01-13"]);
  });

  test("is the week's number sooner than its period", async () => {
    expect((await readTable("Седмица;Период;n\n1;04-10.01.2021;3\n2;11-17.01.2021;8")).time).toEqual([1, 2]);
  });

  test("may be spread over a year with its letter and an epidemiological week", async () => {
    const table = await readTable("Год;Эпидемиологическая неделя;n\n2019 г.;52;3\n2020 г.;1;8", { weeks: "iso" });
    expect(table.dates).toEqual(["2019-12-23", "2019-12-30"]);
  });

  test.each(["День", "Число", "day"])("is no decimal where %s holds a day and a month", async (name) => {
    const text = `${name};n\n30.01;3\n31.01;8\n01.02;26`;
    expect(await refusal(text)).toMatch(/no year[\s\S]*--year/);
    expect((await readTable(text, { year: 1978 })).dates).toEqual(["1978-01-30", "1978-01-31", "1978-02-01"]);
  });

  test("stays a decimal where nothing shows a date", async () => {
    expect((await readTable("day,n\n1.05,3\n2.10,8")).time).toEqual([1.05, 2.1]);
    expect((await readTable("День;n\n1.05;3\n2.10;8", { decimal: "." })).time).toEqual([1.05, 2.1]);
  });

  test.each([
    ["День 1;День 2;День 3", [1, 2, 3]],
    ["2018;2019;2020", [2018, 2019, 2020]],
  ])("may run across as %s", async (header, time) => {
    const table = await readTable(`Област;${header}\nСофия;3;8;26\nВарна;0;1;0`);
    expect([table.time, seriesOf(table)]).toEqual([time, { София: [3, 8, 26], Варна: [0, 1, 0] }]);
  });

  test("in parts is refused with no word of an order", async () => {
    const text = "Год;Месяц;n\n2019;11;1\n2019;x1;2\n2020;1;3";
    expect(await refusal(text, { dateFormat: "dmy" })).toMatch(/is not a date\n/);
  });
});

describe("a row that numbers the columns", () => {
  test.each(["1;2;3", "А;1;2"])("is left out above dates: %s", async (row) => {
    const table = await readTable(`Дата;Болни;Умрели\n${row}\n12.03.2021;7;0\n13.03.2021;8;1`);
    expect(seriesOf(table)).toEqual({ Болни: [7, 8], Умрели: [0, 1] });
  });

  test("brings a warning where it could be data", async () => {
    const { time, warnings } = await readTable("Ден;Болни;Умрели\n1;2;3\n5;7;0\n6;8;1");
    expect([time, warnings]).toEqual([[1, 5, 6], [expect.stringMatching(/line 2 is read as data/)]]);
  });
});
