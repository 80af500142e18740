import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { decodeText } from "../../src/base/decode.js";
import { readTable } from "../../src/table/read.js";
import { CASES, DATES, refusal, series, seriesOf, workbook } from "./support.js";

describe("encodings", () => {
  const text = "день;Ж\n1;2\n";
  const cp1251 = Uint8Array.of(0xe4, 0xe5, 0xed, 0xfc, 0x3b, 0xc6, 10, 0x31, 0x3b, 0x32, 10);

  test.each([
    ["utf-8", Buffer.from(`\ufeff${text}`)],
    ["utf-16le", Buffer.from(text, "utf16le")],
    ["utf-16be", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["windows-1251", cp1251],
  ])("%s is recognised", async (encoding, bytes) => {
    const table = await readTable(bytes);
    expect([table.reading.encoding, seriesOf(table)]).toEqual([encoding, { Ж: [2] }]);
  });

  test("cp1252 is told from cp1251", async () => {
    expect(await series(Buffer.from("t;Décès \x80\n1;2", "latin1"))).toEqual({ "Décès €": [2] });
  });

  test("a stray byte does not turn UTF-8 into a code page", () => {
    expect(decodeText(Buffer.concat([Buffer.from(text), Buffer.of(0xe9)])).text).toBe(`${text}\ufffd`);
  });

  test("an encoding may be named as people name it", () => {
    expect(decodeText(cp1251, "Win1251").text).toBe(text);
    expect(decodeText(Buffer.from(`\ufeff${text}`, "utf16le").swap16(), "utf16").text).toBe(text);
    expect(() => decodeText(cp1251, "morse")).toThrow(/unknown encoding/);
  });
});

describe("workbooks", () => {
  const rows = (first) => [
    ["Cases in March"],
    [],
    ["Date", "cases"],
    ...CASES.map((n, i) => [{ date: first + i }, n]),
    ["Total", 1264],
  ];

  test.each([
    ["", 44266],
    ['date1904="1"', 42804],
    ['date1904="true"', 42804],
  ])("dates are right with %j", async (properties, first) => {
    const table = await readTable(workbook({ Daily: rows(first) }, { properties }));
    expect([table.dates, seriesOf(table), table.lines]).toEqual([DATES, { cases: CASES }, [4, 5, 6, 7, 8]]);
  });

  test("stored numbers are never ambiguous, formulas give their values, and errors are missing", async () => {
    const cells = [35, 1.204, { xml: "><f>B2*2</f><v>70</v>" }, { xml: ' t="e"><v>#DIV/0!</v>' }, "1 204", null];
    const found = await series(workbook({ A: [[null, "day", "n"], ...cells.map((cell, i) => [null, i, cell])] }));
    expect(found).toEqual({ n: [35, 1.204, 70, null, 1204, null] });
  });

  test("the first sheet with data is read, unless another is named", async () => {
    const book = workbook({
      About: [["Version", 2]],
      Daily: rows(44266),
      Other: [
        ["t", "x"],
        [1, 2],
      ],
    });
    const table = await readTable(book);
    expect([table.reading.sheet, table.reading.sheets]).toEqual(["Daily", ["About", "Daily", "Other"]]);
    expect(table.warnings.join()).toContain("--sheet");
    for (const sheet of ["other", "3", 3]) expect(await series(book, { sheet })).toEqual({ x: [2] });
    expect(await refusal(book, { sheet: "Weekly" })).toContain("About, Daily and Other");
  });

  test("the size once unpacked is checked before unpacking", async () => {
    const book = Buffer.from(zipSync({ "xl/workbook.xml": new Uint8Array(10) }, { level: 0 }));
    book.writeUInt32LE(200_000_001, book.indexOf("PK\x01\x02", 0, "latin1") + 24);
    expect(await refusal(book)).toMatch(/once unpacked.*200 MB/);
  });

  test("a stray cell far from the table is refused before it fills the memory", async () => {
    const xml = '<worksheet><sheetData><row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData></worksheet>';
    expect(await refusal(workbook({ A: [] }, { parts: { "xl/worksheets/sheet0.xml": xml } }))).toContain("stray cells");
  });

  test("damaged and old workbooks are refused clearly", async () => {
    expect(await refusal(workbook({ Daily: rows(44266) }).subarray(0, 300))).toContain("damaged");
    expect(await refusal(Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1))).toMatch(/old \.xls[\s\S]*\.xlsx/);
  });
});
