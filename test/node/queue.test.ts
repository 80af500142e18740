import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { BIN, kermack } from "../support/cli.js";

const PASSWORD = "open-sesame";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  server.close();
  return port;
}

async function until(condition) {
  while (!(await condition())) await sleep(5);
}

function start(args) {
  const child = spawn(process.execPath, [BIN, ...args]);
  const seen = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (data) => {
      seen[name] += data;
    });
  onTestFinished(() => child.kill("SIGKILL"));
  return { child, seen, ended: once(child, "close").then(([status]) => ({ status, ...seen })) };
}

test("an unreachable Redis and a wrong address are named, without the password", async () => {
  const port = await freePort();
  const refused = kermack(["simulate", "village", "--queue", `redis://:${PASSWORD}@127.0.0.1:${port}`]);
  expect(refused.status).toBe(1);
  expect(refused.stderr).toContain(`cannot reach Redis at 127.0.0.1:${port}`);
  const garbled = kermack(["worker", "--queue", `:${PASSWORD}@127.0.0.1`]);
  expect(garbled.status).toBe(2);
  expect(refused.stderr + garbled.stderr).not.toContain(PASSWORD);
});

describe.runIf(process.env.KERMACK_TEST_PEERS)("on a real Redis", () => {
  let server;
  let redis;
  let queue;
  const LONG = [
    "simulate",
    "village",
    "--runs",
    "400000",
    "--to",
    "60",
    "--step",
    "10",
    "--seed",
    "5",
    "--format",
    "json",
  ];

  beforeAll(async () => {
    const port = await freePort();
    server = spawn("redis-server", [
      "--bind",
      "127.0.0.1",
      "--port",
      String(port),
      "--save",
      "",
      "--requirepass",
      PASSWORD,
    ]);
    queue = ["--queue", `redis://:${PASSWORD}@127.0.0.1:${port}`];
    redis = new Redis({ host: "127.0.0.1", port, password: PASSWORD }).on("error", () => {});
    await redis.ping();
  });
  afterEach(() => redis.flushall());
  afterAll(() => {
    redis.disconnect();
    server.kill();
  });

  async function worker() {
    const started = start(["worker", ...queue, "--threads", "1"]);
    await until(() => started.seen.stderr.includes("taking work"));
    return started;
  }

  const batchesDone = async () => {
    const [key] = await redis.keys("*:answers:*");
    return key ? redis.hlen(key) : 0;
  };

  test.each([
    [["simulate", "village", "--runs", "20000", "--seed", "1", "--format", "json"]],
    [["simulate", "ages", "--method", "binomial", "--dt", "1", "--runs", "50", "--seed", "1", "--format", "csv"]],
    [["sweep", "sir", "--vary", "beta=0.1:1:3000", "--measure", "final(R),peak(I)", "--format", "csv"]],
    [["compare", "village", "--runs", "20000", "--seed", "1", "--format", "json"]],
    [["compare", "village", "--runs", "500", "--vary", "beta=0.2:1:4", "--seed", "1", "--format", "json"]],
  ])("%j equals the local result, and leaves no data behind", async (args) => {
    await Promise.all([worker(), worker()]);
    const { status, stdout, stderr } = await start([...args, ...queue]).ended;
    expect(status, stderr).toBe(0);
    expect(stdout).toBe(kermack(args).stdout);
    expect(await redis.keys("*:order:*")).toEqual([]);
  });

  test("a worker is killed with a batch in hand", async () => {
    const doomed = await worker();
    const command = start([...LONG, ...queue, "--queue-wait", "60"]);
    await until(async () => (await batchesDone()) > 1);
    const holdsOne = async () => {
      doomed.child.kill("SIGCONT");
      await sleep(7);
      doomed.child.kill("SIGSTOP");
      await sleep(50);
      return (await redis.keys("bull:*:lock")).length > 0;
    };
    await until(holdsOne);
    doomed.child.kill("SIGKILL");
    await worker();
    expect((await command.ended).stdout).toBe(kermack(LONG).stdout);
  });

  test("the command is killed and started again", async () => {
    await worker();
    const first = start([...LONG, ...queue]);
    await until(async () => (await batchesDone()) > 1);
    first.child.kill("SIGKILL");
    expect((await first.ended).stdout).toBe("");
    const { stdout, stderr } = await start([...LONG, ...queue]).ended;
    expect(stderr).toMatch(/Taking up an earlier start/);
    expect(stdout).toBe(kermack(LONG).stdout);
  });

  test("a failure on a worker is the failure of a local run", async () => {
    await worker();
    const args = ["simulate", "village", "--set", "gamma=-1", "--seed", "1"];
    const [remote, local] = [await start([...args, ...queue]).ended, kermack(args)];
    expect([remote.status, remote.stderr]).toEqual([1, local.stderr]);
  });

  test("no workers, and a wrong password, are said plainly", async () => {
    const alone = await start(["simulate", "village", ...queue, "--queue-wait", "1"]).ended;
    expect([alone.status, alone.stderr]).toEqual([1, expect.stringMatching(/no worker.*kermack worker/s)]);
    const wrong = await start(["simulate", "village", "--queue", queue[1].replace(PASSWORD, `${PASSWORD}2`)]).ended;
    expect([wrong.status, wrong.stderr]).toEqual([1, expect.stringMatching(/password is missing or wrong/)]);
    expect(alone.stderr + wrong.stderr).not.toContain(PASSWORD);
  });
});
