import { describe, expect, test } from "vitest";
import { readEpi } from "../../src/formats/epi/read.js";
import { openModelTable } from "../../src/table/model-table.js";
import { workbook } from "./support.js";

const open = (data) => openModelTable(typeof data === "string" ? Buffer.from(data) : data, "c.csv");
const matrix = async (data) => (await open(data)).matrix();
const values = [
  [12, 6],
  [1.5, 7],
];

describe("matrices", () => {
  test.each([
    [",0-4,65+\n0-4,12,6\n65+,1.5,7", ["0-4", "65+"]],
    ["Contacts, 2021\n\nage;0-4;65+\n0-4;12;6\n65+;1,5;7\nSource: a survey", ["0-4", "65+"]],
    ["Contacts in 2021\nchild adult\nchild 12 6\nadult 1.5 7", ["child", "adult"]],
    [",1,2\n1,12,6\n2,1.5,7", ["1", "2"]],
    ["group,1,2\n1,12,6\n2,1.5,7", ["1", "2"]],
    ["1 2\n1 12 6\n2 1.5 7", ["1", "2"]],
    [",x,y\nx,12,6\ny,1.5,7", ["x", "y"]],
    [",a,b,Total\na,12,6,18\nb,1.5,7,8.5\nTotal,13.5,13,26.5", ["a", "b"]],
    [workbook({ A: [[], [null, null, "a", "b"], [null, "a", 12, 6], [null, "b", 1.5, 7]] }), ["a", "b"]],
  ])("with labels on both sides, form %#", async (data, labels) => {
    expect(await matrix(data)).toEqual({ rowLabels: labels, columnLabels: labels, values });
  });

  test("with labels on one side, or none", async () => {
    expect(await matrix("# contacts\n12 6\n1.5 7")).toEqual({ values });
    expect(await matrix("a,b\n12,6\n1.5,7")).toEqual({ columnLabels: ["a", "b"], values });
    expect(await matrix("a,12,6\nb,1.5,7")).toEqual({ rowLabels: ["a", "b"], values });
  });

  test("vectors are a row or a column", async () => {
    expect(await matrix("10,20,30")).toEqual({ values: [[10, 20, 30]] });
    expect(await matrix("10\n20")).toEqual({ values: [[10], [20]] });
    expect(await matrix("size\n10\n20")).toEqual({ columnLabels: ["size"], values: [[10], [20]] });
    expect(await matrix("0-4,5+\n10,20")).toEqual({ columnLabels: ["0-4", "5+"], values: [[10, 20]] });
    expect(await matrix("a,10\nb,20")).toEqual({ rowLabels: ["a", "b"], values: [[10], [20]] });
    expect(await matrix("age,N\na,10\nb,20")).toEqual({
      rowLabels: ["a", "b"],
      columnLabels: ["N"],
      values: [[10], [20]],
    });
    expect(await matrix("age,N\n1,10\n2,20\n3,30")).toEqual({
      columnLabels: ["age", "N"],
      values: [
        [1, 10],
        [2, 20],
        [3, 30],
      ],
    });
  });

  test("a gap or a fault is refused with its line", async () => {
    await expect(matrix(",a,b\na,12,\nb,1,7")).rejects.toThrow(/c.csv, line 2: a value is missing in column b/);
    await expect(matrix("12,6,1\n1,7O,1\n1,1,1")).rejects.toThrow(/line 2: "7O"/);
    await expect(matrix("12,6,l\n1,7,1\n1,1,1")).rejects.toThrow(/line 1: "l"/);
    await expect(matrix("12,6\n1,7,1\n1,1")).rejects.toThrow(/line 2: the row has 3 cells/);
    await expect(matrix(",a,b\na,1,2\nb,NA,NA")).rejects.toThrow(/line 3: a value is missing/);
  });
});

describe("series", () => {
  test("gaps are left out, and time counts from the first date given", async () => {
    const table = await open("date,a,b\n2021-03-11,,1\n2021-03-12,2,2\n2021-03-15,3,3");
    expect(table.series("A")).toEqual({ time: [0, 3], dates: ["2021-03-12", "2021-03-15"], values: [2, 3] });
    expect(() => table.series()).toThrow(/a and b/);
    expect((await open("5,0.3\n9,0.1")).series()).toEqual({ time: [5, 9], values: [0.3, 0.1] });
  });

  test("a mend never names a flag that the model cannot take", async () => {
    const table = await open("date,a\n01/02/2021,1\n03/04/2021,2");
    expect(() => table.series()).toThrow(/day from the month\n.*write dates like 2021-03-11/);
  });
});

describe("warnings", () => {
  const model = (value, data) =>
    open(data).then((table) =>
      readEpi({ file: "m.epi", text: `group g = a, b\ncompartment S = 1\nparam p[g] = ${value}` }, () => table),
    );

  test("about a matrix reach the model", async () => {
    const { warnings } = await model('table("c.csv")', "a;1,204\nb;2,500");
    expect(warnings).toEqual(['c.csv: "1,204" in column 2 is read as 1.204']);
  });

  test("about a series come once, with no flag, and not for a column that is not used", async () => {
    const { warnings } = await model('steps(table("c.csv"))', "date;a;b;c\n01.03.2021;1;2;3\n02.03.2021;1;2;<5");
    expect(warnings).toEqual(['c.csv: "01.03.2021" is read day first, as dates with points are written']);
  });

  test("about the file itself reach the model", async () => {
    const { warnings } = await model('table("c.csv")', workbook({ A: [[1], [2]], B: [[3], [4]] }));
    expect(warnings).toEqual(["c.csv: sheet A is read"]);
  });
});
