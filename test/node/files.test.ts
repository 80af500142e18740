import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeOutput } from "../../src/node/files.js";
import { scratchFolder } from "../support/cli.js";

function earlierFile(mode) {
  const path = join(scratchFolder(), "cases.csv");
  writeFileSync(path, "old");
  chmodSync(path, mode);
  return path;
}

test.skipIf(process.platform === "win32")("a private file that is replaced stays private", () => {
  const path = earlierFile(0o600);
  writeOutput(path, "new");
  expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777]).toEqual(["new", 0o600]);
});

test.skipIf(process.getuid?.() === 0)("a read-only file is refused, and left whole", () => {
  const path = earlierFile(0o444);
  expect(() => writeOutput(path, "new")).toThrow("permission is denied");
  expect(readFileSync(path, "utf8")).toBe("old");
});

test("a name may be as long as the disk allows", () => {
  const [folder, name] = [scratchFolder(), `${"я".repeat(125)}.csv`];
  writeOutput(join(folder, name), "new");
  expect(readdirSync(folder)).toEqual([name]);
});
