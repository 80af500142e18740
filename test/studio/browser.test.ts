import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { describe, expect, onTestFinished, test } from "vitest";
import { FIXTURES, kermack, kermackJson, scratchFolder } from "../support/cli.js";
import { csvOfCommand, expectSameNumbers, useStudio, WANTS_BROWSER } from "./support.js";

const fixture = (path) => readFileSync(join(FIXTURES, path));
const SIR = readFileSync("src/catalogue/sir.epi", "utf8");
const MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";

/** A Russian Excel export: cp1251, semicolons, day-first dates. */
function russianSchoolTable() {
  const counts = [1, 3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29];
  const rows = counts.map((count, day) => `${String(10 + day)}.01.1978;${count}`);
  const text = ["Дата;Больных в постели", ...rows].join("\r\n");
  return Buffer.from([...text].map((letter) => letter.charCodeAt(0) - (letter >= "А" ? 0x350 : 0)));
}

describe.runIf(WANTS_BROWSER)("in Chromium", () => {
  const visit = useStudio();

  test("the first screen runs a model, and curves and figures follow a slider", async () => {
    const { page, sees, stat, field, button, download } = await visit();
    await sees(stat("R₀"), /^3$/);
    const before = await page.locator(".drawing").innerHTML();
    await page.getByRole("slider", { name: "beta" }).focus();
    for (let press = 0; press < 20; press++) await page.keyboard.press("ArrowRight");
    await sees(stat("R₀"), /^5$/);
    expect(await page.locator(".drawing").innerHTML()).not.toBe(before);
    await button("Pin scenario").click();
    await field("Value of gamma").fill("1/4");
    await sees(page.getByRole("table", { name: "Scenarios" }), /present values\s+2\s.*\s5\s+4783\s/s);
    await button("recovered (R)").click();
    await field("Log axis").check();
    await sees(
      page.locator("code"),
      "kermack run sir --set beta=0.5 --set gamma=0.25 --series S,I --log --plot sir.svg",
    );
    expectSameNumbers(
      await download(button("CSV")),
      csvOfCommand(await page.locator("code").innerText(), scratchFolder()),
    );
    await page.locator(".chart").press("ArrowRight");
    await sees(page.locator(".readout"), /Time 0\s+susceptible \(S\)\s+9990/);
    expect(String(await download(button("SVG")))).toMatch(/^<svg xmlns.*An outbreak with lasting immunity/);
    expect((await download(button("PNG"))).subarray(1, 4).toString()).toBe("PNG");
  });

  test("the editor marks a fault in place over a stale plot, completes names, and takes Modelica", async () => {
    const { page, sees, go, write, region, field, stat } = await visit();
    await field("Value of beta").fill("0.9");
    await go("Model");
    await sees(region("Flow diagram"), "infection");
    await write(SIR.replace("gamma * I", "gama * I"));
    await sees(page.getByRole("alert"), /Line 12:.*gama.*gamma/);
    await sees(page.locator(".cm-lintRange-error"), /^gama$/);
    await sees(region("Solution"), /Stale.*susceptible/s);
    await write(`${SIR.replace("beta = 0.3", "beta = 0.2")}waning: R -> S @ R / 10 * gam`);
    await page.getByRole("option", { name: /^gamma/ }).click();
    await sees(region("Flow diagram"), "waning");
    await sees(region("Equations"), /γ.*10/s);
    expect(await region("Solution").innerText()).not.toContain("Stale");
    await go("Explore");
    await sees(stat("R₀"), /^2$/);
    await go("Model");
    await write(String(fixture("models/sir.mo")));
    await sees(page.getByRole("heading", { level: 1 }), "sir.mo");
    await go("Explore");
    await sees(page.locator("code"), "kermack run sir.mo");
  });

  test("an ensemble gives the command line's numbers; a long one fills in, leaves sliders free, and is cancelled", async () => {
    const { page, sees, open, go, field, button, region, stat, download } = await visit();
    await open(/^Village/);
    await field("Seed").fill("42");
    await sees(region("Ensemble"), /^1,000 exact runs, seed 42/m);
    const [comparing, simulating] = await region("Ensemble").locator("code").allInnerTexts();
    await sees(page.locator(".verdict"), kermackJson(comparing.split(" ").slice(1)).verdict);
    expect(String(await download(button("CSV")))).toBe(csvOfCommand(simulating));

    expect(String(await download(button("Report")))).toMatch(/<h2>Chance<.*the seed 42.*kermack compare village/s);

    for (const place of [0, 1]) await field("Points").nth(place).fill("2");
    await field("Runs").fill("50");
    await button("Draw the map").click();
    const map = region("Map of the runs described");
    const mapped = await download(map.getByRole("button", { name: "CSV" }));
    expectSameNumbers(mapped, csvOfCommand(await map.locator("code").innerText()));

    await go("Explore");
    await open(/^Village/);
    await field("Runs").fill("1e9");
    await button("Run").click();
    await sees(region("Ensemble"), /So far: [\d,]{5,} exact runs/);
    await go("Explore");
    await field("Value of beta").fill("0.7");
    await sees(stat("R₀"), /^7\.02$/);
    await go("Chance");
    await button("Cancel").click();
    await sees(region("What to run"), "Cancelled");
    await field("Runs").fill("10");
    await button("Run").click();
    await sees(region("Ensemble"), /^10 exact runs, seed 1/m);
  });

  test("a cp1251 table is dropped and fitted, and all of it survives a reload, a save and a report", async () => {
    const { page, sees, drop, go, field, button, region, stat, download } = await visit();
    const folder = scratchFolder();
    writeFileSync(join(folder, "грипп 1978.csv"), russianSchoolTable());
    await button("school").click();
    await drop("грипп 1978.csv", russianSchoolTable());
    await sees(region("Table"), /13 rows; windows-1251, separator semicolon.*Больных в постели.*1978-01-16\s+298/s);
    await button("Fit").click();
    await sees(region("Fit"), /95% interval.*Residuals/s);
    const command = await region("Fit").locator("code").innerText();
    expect(command).toBe('kermack fit school "грипп 1978.csv" --match "I=Больных в постели" --estimate a,r');
    expectSameNumbers(await download(button("CSV")), csvOfCommand(command, folder), 1e-6);
    const rate = await stat("a").innerText();
    expect(Number(rate)).toBeCloseTo(0.0022, 4);

    await go("Explore");
    await expect.poll(() => page.locator(".drawing circle").count()).toBe(13);
    await go("Data");
    await field("Value of S").fill("762");
    await page.reload();
    await sees(stat("a"), rate);
    await sees(region("Fit").locator("code"), "--set S=762");
    expect(String(await download(button("Report")))).toMatch(/^<!doctype html>.*<h2>Fit<.*Больных в постели/s);
    await page.getByText("File", { exact: true }).click();
    const saved = await download(button("Save work"));
    const other = await visit();
    await other.drop("school.kermack", saved);
    await other.sees(other.stat("a"), rate);
  });

  test("a table that is refused can be corrected; tables can be pasted, and workbooks read", async () => {
    const { page, sees, drop, field, region } = await visit();
    await drop("ambiguous.csv", fixture("tables/ambiguous.csv"));
    await sees(page.getByRole("alert"), "Date order");
    await field("Date order").selectOption("dmy");
    await sees(region("Table"), "(day first)");
    await page.evaluate(() => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", "day\tI\n0\t10\n5\t27,5\n");
      document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    });
    await sees(region("Table"), /pasted.txt.*27\.5/s);
    const cells = (row, values) => values.map((value, i) => `<c r="${"AB"[i]}${row}"><v>${value}</v></c>`).join("");
    const parts = {
      "xl/workbook.xml":
        '<workbook xmlns:r="r"><sheets><sheet name="Daily" sheetId="1" r:id="rId1"/></sheets></workbook>',
      "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.xml" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>`,
      "xl/worksheets/sheet1.xml": `<worksheet><sheetData>${[1, 2, 3].map((row) => `<row r="${row}">${cells(row, [row, 111 * row])}</row>`).join("")}</sheetData></worksheet>`,
    };
    await drop(
      "book.xlsx",
      zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))),
    );
    await sees(region("Table"), /sheet Daily.*333/s);
  });

  test("a link carries the work, with markup as text; a damaged link or save leaves the stored work whole", async () => {
    const author = await visit();
    await author.go("Model");
    await author.write(SIR.replace("An outbreak with lasting immunity", MARKUP).replace("population", MARKUP));
    await author.drop(`${MARKUP.replaceAll("/", "")}.csv`, `day,${MARKUP}\n0,10\n5,27\n10,70\n`);
    await author.button("Fit").click();
    await author.sees(author.region("Fit"), MARKUP);
    expect(await author.page.locator(".page img, .page b:text-is('bold')").count()).toBe(0);
    await author.go("Explore");
    await author.field("Value of gamma").fill("0.2");
    await author.button("Share").click();
    await author.field("Link").waitFor();
    const link = await author.field("Link").inputValue();

    const { page, sees, field, stat, stored, drop, go, open } = await visit();
    await field("Value of beta").fill("0.8");
    await page.reload();
    await sees(stat("R₀"), /^8$/);
    const before = await stored();
    await page.goto(link.slice(0, -20));
    await sees(page.getByRole("alert"), "The link is damaged");
    const save = readFileSync("test/studio/version-1.kermack", "utf8");
    await drop("cut.kermack", save.slice(0, 300));
    await sees(page.getByRole("alert"), "cut.kermack is damaged");
    await drop("later.kermack", save.replace('"version":1', '"version":2'));
    await sees(page.getByRole("alert"), "later version");
    await sees(stat("R₀"), /^8$/);
    await page.goto("about:blank");
    await page.goto(link);
    await sees(stat("R₀"), /^1\.5$/);
    await sees(page.getByRole("heading", { level: 1 }), MARKUP);
    expect(await page.locator(".page img, .page b:text-is('bold')").count()).toBe(0);
    expect(await stored()).toEqual(before);
    await go("Gallery");
    await open(/beta changed/);
    await sees(stat("R₀"), /^8$/);
  });

  test("a posterior has its plots and the command line's numbers, and a fitted model is one step from one", async () => {
    const { page, sees, open, go, button, region, download } = await visit();
    await open(/^School forecast/);
    await sees(region("Posterior"), /Forecast.*phi_inv.*Back-test.*The chains agree/s);
    const folder = scratchFolder();
    writeFileSync(
      join(folder, "school-bayes.epi"),
      await download(button("Model: school-bayes.epi, which the command reads")),
    );
    const theirs = csvOfCommand(await page.locator("code").innerText(), folder);
    expect(String(await download(button("CSV")))).toBe(theirs);
    await button("Traces").click();
    await sees(page.locator(".chart"), "Chain 4");
    await button("Pairs").click();
    await sees(page.locator(".chart"), /^(?!.*Chain 4).*gamma/s);
    await go("Gallery");
    await open(/^Boarding school/);
    await go("Forecast");
    await button("Add these lines to the model").click();
    await sees(page.getByRole("table", { name: "Marginals" }), /a\s+0\.002/);
  });

  test("each worked study is one click from its result", async () => {
    const { page, sees, go, open, stat, region } = await visit();
    await open(/^Boarding school/);
    await sees(region("Fit"), /0\.0021356.*573.*52\s949/s);
    await page.evaluate(() => scrollTo(0, 300));
    await go("Gallery");
    expect(await page.evaluate(() => scrollY)).toBe(0);
    await open(/^College/);
    await sees(region("Fit"), /beta.*ever ill/s);
    await go("Gallery");
    await open(/^Threshold/);
    await sees(region("Solution"), "no R0 in the usual sense");
    await open(/^Euler/);
    await sees(region("Solution"), "from the accurate solution");
    await go("Analysis");
    await sees(stat("Herd immunity"), "83.6%");
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  test("a model is exported as the command line does it, and an SBML file or a model with its table opens", async () => {
    const { page, sees, drop, go, field, button, stat, download } = await visit();
    await field("Value of beta").fill("0.4");
    await page.getByText("File", { exact: true }).click();
    const sbml = await download(button("SBML .xml"));
    expect(String(sbml)).toBe(kermack(["export", "sir", "--set", "beta=0.4", "--as", "sbml"]).stdout);
    await drop("sir.xml", sbml);
    await sees(page.getByRole("heading", { level: 1 }), /^sir\.xml$/);
    await go("Explore");
    await sees(stat("R₀"), /^4$/);
    await drop("driven.epi", SIR.replace("0.3 in [0, 3]", 'steps(table("rates/beta.csv"))'));
    await sees(page.getByRole("alert"), "has not been given");
    await drop("beta.csv", "day,beta\n0,0.5\n20,0.1\n");
    await sees(page.getByRole("region", { name: "Solution" }), "susceptible");
  });

  test("a contact matrix crowds out nothing that follows it, and a column is first matched to a total", async () => {
    const { page, sees, drop, go, field, button, region } = await visit();
    const lines = [
      `group age = ${Array.from({ length: 25 }, (_, i) => `a${i}`).join(", ")}`,
      "param C[a in age, b in age] = 0.00004",
      "param gamma = 0.4",
      "compartment S[a in age] = 1000",
      "compartment I[a in age] = 1",
      "infection[a in age]: S[a] -> I[a] @ S[a] * sum(b in age, C[a, b] * I[b])",
      "recovery[a in age]: I[a] -> @ gamma * I[a]",
      "time 0 to 20",
    ];
    await drop("ages.epi", lines.join("\n"));
    await region("Flow diagram").waitFor();
    await go("Data");
    await page.getByRole("slider", { name: "gamma" }).waitFor();
    await button("school-bmj").click();
    expect(await field("Series").inputValue()).toBe("I");
    await field("Also estimate").selectOption("I[a24]");
    await button("Fit").click();
    await sees(region("Fit").locator("code"), /--estimate "?gamma,I\[a24\]/);
  });

  test("a message names the solver's own fields, and a report keeps the table's warnings", async () => {
    const { page, sees, drop, go, field, button, region, download } = await visit();
    await drop("cases.csv", "n,I\n0,10\n5,27\n10,70\n15,190\n");
    await sees(region("Table").locator(".warning"), /n increases/);
    await button("Fit").click();
    await region("Fit").waitFor();
    expect(String(await download(button("Report")))).toMatch(/Warning: [^<]*n increases/);
    await field("Solver").selectOption("rk4");
    await field("Value of gamma").fill("1e4");
    await go("Explore");
    await sees(page.getByRole("alert"), /“Solver step”, or “Solver”/);
  });

  test("on a phone, pairs of draws keep a size that can be read, and a report is no wider than the screen", async () => {
    const { page, open, button, download } = await visit({ viewport: { width: 360, height: 740 } });
    const pageWidth = () => page.evaluate(() => document.documentElement.scrollWidth);
    await open(/^School forecast/);
    await button("Pairs").click();
    await expect
      .poll(async () => Number(await page.locator(".drawing > svg").getAttribute("width")))
      .toBeGreaterThan(500);
    expect(await pageWidth()).toBe(360);
    const report = String(await download(button("Report")));
    await page.goto("about:blank");
    await page.setContent(report);
    expect(await page.locator("thead").allInnerTexts()).toContainEqual(expect.stringMatching(/2\.5%.*97\.5%.*R-hat/s));
    expect(await pageWidth()).toBe(360);
  });

  test("no view is wider than a phone", async () => {
    const { page, go, open, sees, region } = await visit({
      viewport: { width: 360, height: 740 },
      colorScheme: "dark",
    });
    await open(/^College/);
    await sees(region("Fit"), "beta");
    const landmarks = {
      Data: ".chart svg",
      Explore: ".chart svg",
      Model: ".katex",
      Analysis: "table",
      Chance: ".verdict",
      Gallery: "polyline",
    };
    for (const [view, landmark] of Object.entries(landmarks)) {
      await go(view);
      await page.waitForSelector(`.view.${view.toLowerCase()} ${landmark}`);
      expect([view, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([view, 360]);
    }
  });

  test("the built folder works from a sub-path of a plain server, and then without it", async () => {
    const types = { ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", "": "text/html" };
    const server = createServer(({ url }, response) => {
      const path = url.replace("/course/week-3/", "");
      response.writeHead(200, { "content-type": types[extname(path)] ?? "font/woff2", "cache-control": "no-store" });
      response.end(readFileSync(join("dist/studio", path || "index.html")));
    });
    const stop = () => server.close().closeAllConnections();
    onTestFinished(stop);
    await once(server.listen(0, "127.0.0.1"), "listening");
    const url = `http://127.0.0.1:${server.address().port}/course/week-3/`;
    const { page, sees, go, open, region } = await visit({ url, serviceWorkers: "allow" });
    await page.waitForFunction(() => navigator.serviceWorker.controller !== null);
    stop();
    await page.reload();
    await open(/^Boarding school/);
    await sees(region("Fit"), "0.0021356");
    await go("Model");
    await sees(region("Equations"), "dt");
  });
});
