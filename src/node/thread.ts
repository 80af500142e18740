import { type MessagePort, parentPort } from "node:worker_threads";
import { findTask } from "../tasks.js";
import { type Answer, type Order, packFailure } from "./thread-messages.js";

const port = parentPort as MessagePort;
let prepared: Promise<(index: number) => unknown>;

port.on("message", async (order: Order) => {
  if ("task" in order) {
    prepared = findTask(order.task).then((task) => task.prepare(order.input));
    // Each piece reports the failure.
    prepared.catch(() => undefined);
    return;
  }
  const { index } = order;
  try {
    port.postMessage({ index, piece: (await prepared)(index) } satisfies Answer);
  } catch (error) {
    port.postMessage({ index, failure: packFailure(error) } satisfies Answer);
  }
});
