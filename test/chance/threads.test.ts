import { expect, test } from "vitest";
import { ComputationError, InputError } from "../../src/base/errors.js";
import { packFailure, unpackFailure } from "../../src/node/thread-messages.js";
import { threadRunner } from "../../src/node/threads.js";

const squares = {
  name: "squares",
  prepare: (failAt) => (index) => {
    if (index === failAt) throw new ComputationError(`piece ${index}`);
    return index * index;
  },
};

test("errors keep their class, message and problems on the way between threads", () => {
  const source = { file: "a.epi", text: "x = 1" };
  const input = new InputError({ message: "wrong", mend: "Mend it.", at: { line: 1, column: 3 } }, source);
  for (const error of [input, new ComputationError("failed"), new Error("other")]) {
    const crossed = unpackFailure(structuredClone(packFailure(error)));
    expect([crossed.constructor, crossed.message, crossed.problems]).toEqual([
      error.constructor,
      error.message,
      error.problems,
    ]);
  }
});

test("pieces arrive in order, up to the first that fails", async () => {
  const taken = [];
  const job = { task: squares, input: 4, pieces: 9, take: (piece) => void taken.push(piece) };
  await expect(threadRunner(1).run(job)).rejects.toThrow("piece 4");
  expect(taken).toEqual([0, 1, 4, 9]);
});

test("an aborted job takes no more pieces", async () => {
  const control = new AbortController();
  const taken = [];
  const take = (piece) => void (taken.push(piece) === 2 && control.abort(new Error("enough")));
  await expect(threadRunner(1).run({ task: squares, pieces: 9, take, signal: control.signal })).rejects.toThrow(
    "enough",
  );
  expect(taken).toEqual([0, 1]);
});
