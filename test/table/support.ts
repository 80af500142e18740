import { strToU8, zipSync } from "fflate";
import { expect } from "vitest";
import { InputError } from "../../src/base/errors.js";
import { readTable } from "../../src/table/read.js";

export const DATES = ["2021-03-11", "2021-03-12", "2021-03-13", "2021-03-14", "2021-03-15"];
export const CASES = [7, 1204, 35, 0, 18];

/** The five days, each written by `row(day of March, cases, index)`. */
export function days(row) {
  return CASES.map((cases, i) => row(11 + i, cases, i)).join("\n");
}

export function seriesOf(table) {
  return Object.fromEntries(table.columns.map(({ name, values }) => [name, values]));
}

export async function series(data, options?) {
  return seriesOf(await readTable(data, options));
}

export async function refusal(data, options?) {
  const error = await readTable(data, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

/** A workbook of sheets of rows. A cell is text, a number, `{ date: serial }`, or `{ xml }` for what follows its address. */
export function workbook(sheets, { properties = "", parts = {} } = {}) {
  const content = (cell) => {
    if (typeof cell === "string") return ` t="inlineStr"><is><t>${cell}</t></is>`;
    if (typeof cell === "number") return `><v>${cell}</v>`;
    return cell.xml ?? ` s="1"><v>${cell.date}</v>`;
  };
  const cells = (row, r) =>
    row.map((cell, c) => (cell === null ? "" : `<c r="${String.fromCharCode(65 + c)}${r}"${content(cell)}</c>`));
  const sheet = (rows) =>
    `<worksheet><sheetData>${rows.map((row, r) => `<row r="${r + 1}">${cells(row, r + 1).join("")}</row>`).join("")}</sheetData></worksheet>`;
  const names = Object.keys(sheets);
  const schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const files = {
    "xl/workbook.xml": `<workbook xmlns:r="${schema}"><workbookPr ${properties}/><sheets>${names.map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="r${i}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, i) => `<Relationship Id="r${i}" Type="${schema}/worksheet" Target="worksheets/sheet${i}.xml"/>`).join("")}</Relationships>`,
    "xl/styles.xml": '<styleSheet><cellXfs count="2"><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    ...Object.fromEntries(names.map((name, i) => [`xl/worksheets/sheet${i}.xml`, sheet(sheets[name])])),
    ...parts,
  };
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)])));
}
