import { describe, expect, test } from "vitest";
import { readTable } from "../../src/table/read.js";
import { findColumn } from "../../src/table/table.js";
import { refusal, series } from "./support.js";

const table = (separator, cells) =>
  `day${separator}n\n${cells.map((cell, i) => `${i}${separator}"${cell}"`).join("\n")}`;

describe("numbers", () => {
  test.each([
    [",", ["7", "1,204"], [7, 1204]],
    [",", ["1.204", "2.375"], [1.204, 2.375]],
    [",", ["1.204", "0.5", "35"], [1.204, 0.5, 35]],
    [",", ["1,204", "0,5"], [1.204, 0.5]],
    [",", ["1.204", "1.234.567"], [1204, 1234567]],
    [",", ["1.204", "35", "1500"], [1.204, 35, 1500]],
    [",", ["762", "755.123"], [762, 755.123]],
    [";", ["35", "1.204"], [35, 1204]],
    [";", ["1,204", "2,375"], [1.204, 2.375]],
    [";", ["1.234,5", "1 204", "1\u00a0204,5", "1\u202f204", "1'204"], [1234.5, 1204, 1204.5, 1204, 1204]],
    [";", ["1,234.5", "1,204", "12,34,567"], [1234.5, 1204, 1234567]],
    ["\t", ["35", "1,204"], [35, 1204]],
    [";", ["1,5E-3", "−2", "+3", ",5", "１２"], [0.0015, -2, 3, 0.5, 12]],
    [",", ["12%", "0.7 %", "1.204e3"], [0.12, 0.007, 1204]],
  ])("with %j between, %j", async (separator, cells, values) => {
    expect(await series(table(separator, cells))).toEqual({ n: values });
  });

  test.each([
    [",", ["35", "1.204"]],
    [";", ["35", "1,204"]],
    [";", ["1.204", "2.375"]],
    ["\t", ["1,204", "2,375"]],
    [";", ["0,5", "1,204", "0.5"]],
  ])("with %j between, %j is ambiguous", async (separator, cells) => {
    expect(await refusal(table(separator, cells))).toMatch(/could be 1204 or 1\.204[\s\S]*--decimal/);
  });

  test("another column or the option settles the mark", async () => {
    expect(await series("day;n;rate\n1;35;0,5\n2;1,204;1")).toEqual({ n: [35, 1.204], rate: [0.5, 1] });
    expect(await series(table(";", ["35", "1,204"]), { decimal: "." })).toEqual({ n: [35, 1204] });
  });

  test("a lone column keeps its commas and spaces", async () => {
    expect(await series("7\n1,204\n35")).toEqual({ value: [7, 1204, 35] });
    expect(await series("7\n1 204\n35")).toEqual({ value: [7, 1204, 35] });
    expect(await series("rate\n1,5\n2,25")).toEqual({ rate: [1.5, 2.25] });
    expect(await series("0 1,5\n1 2,25")).toEqual({ value: [1.5, 2.25] });
  });
});

describe("what is not a number", () => {
  test("a missing value is never zero", async () => {
    const marks = [
      "",
      ..."NA n/a N.A. NaN null None - – — . .. … ? * X #N/A #DIV/0! #Н/Д н/д н.д.".split(" "),
      "нет данных",
    ];
    expect(await series(table(",", ["0", ...marks]))).toEqual({ n: [0, ...marks.map(() => null)] });
  });

  test.each(["1O", "about 7", "<5", "Infinity", "1e999", "0x10", "1,2,3", "12²", "5-7", "1 2"])(
    "%s is refused with its line",
    async (cell) => {
      const read = await readTable(`day;n;m\n1;${cell};1\n2;6;2\n3;7;3`);
      expect(() => findColumn(read, "n")).toThrow(`line 2: "${cell}" in column n is not a number`);
      expect(read.warnings.join()).toContain(cell);
      expect(findColumn(read, "m").values).toEqual([1, 2, 3]);
    },
  );

  test("a fault in the only column refuses the table, wherever it is", async () => {
    expect(await refusal("cases\n7\nabc\n35\n18")).toMatch(/line 3: "abc"/);
    expect(await refusal("cases\n<5\n35\n18")).toMatch(/line 2: "<5"/);
    expect(await refusal("cases\n7\n35\n1B")).toMatch(/line 4: "1B"/);
  });

  test("the user may name more marks", async () => {
    expect(await series(table(",", ["<5", "<5", "-999", "8"]), { missing: ["<5", "-999"] })).toEqual({
      n: [null, null, null, 8],
    });
  });

  test("a blank line in a table with no time is pointed out", async () => {
    expect((await readTable("7\n\n35")).warnings.join()).toMatch(/line 2 is blank/);
    expect(await series('n\n7\n""\n35')).toEqual({ n: [7, null, 35] });
  });
});
