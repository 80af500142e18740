import type { Model } from "../../model/model.js";
import { heading, indented } from "./outline.js";
import { type Language, listed, Script } from "./script.js";
import { escapedString, operations } from "./script-operations.js";

function spellNumber(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "np.nan" : "np.inf";
  if (value === Math.PI) return "np.pi";
  // NumPy has no functions for integers past 64 bits.
  return value < 1e12 ? String(value) : value.toExponential();
}

const PYTHON: Language = {
  unicode: true,
  reserved: `False None True and as assert async await break class continue def del elif else except finally for from
    global if import in is lambda nonlocal not or pass raise return try while with yield
    abs min max sum len zip dict range sorted float RuntimeError csv sys np plt solve_ivp
    t time state change event times schedule initial_state derivatives conditions act rationed trajectory readings simulate main COLUMNS`,
  assign: "=",
  indent: "    ",
  first: 0,
  quote: escapedString,
  number: spellNumber,
  operation: operations({
    and: "and",
    or: "or",
    not: "not ",
    power: " ** ",
    remainder: " % ",
    sum: ["sum([", "])"],
    choice: (condition, then, otherwise) => `${then} if ${condition} else ${otherwise}`,
    functionName: (op) => (/^(abs|min|max)$/.test(op) ? op : `np.${op.replace(/^a(?=sin|cos|tan)/, "arc")}`),
  }),
};

const list = (items: readonly string[]): string => listed("[", items, "]");
const block = (head: string, body: readonly string[]): string => [head, ...indented(body, PYTHON.indent)].join("\n");

function schedule(script: Script): string {
  const rows = script
    .schedule()
    .map(({ event, time, every }) =>
      every ? `*[(t, ${event}) for t in np.arange(${time}, times[-1] + 1e-9, ${every})],` : `(${time}, ${event}),`,
    );
  return `# Each time with the number of its event. At a 0, a formula jumps.\n${block("schedule = [", rows)}\n]`;
}

function solving(script: Script, span: string, method: string, more: string[]): string[] {
  const longest = script.longestStep() ? [`max_step=${script.longestStep()}`] : [];
  const options = [`method="${method}"`, "rtol=1e-9", `atol=${script.absoluteTolerance()}`, ...longest, ...more];
  return [
    listed("solution = solve_ivp(", [script.mayStick ? "rationed()" : "derivatives", span, "state", ...options], ")"),
    block("if not solution.success:", ["raise RuntimeError(solution.message)"]),
  ];
}

function rationed(script: Script): string {
  return block("def rationed():", [
    '"""The derivatives, for a limited number of calls: solve_ivp itself never gives up."""',
    "calls = 0",
    "",
    block("def counted(t, state):", [
      "nonlocal calls",
      "calls += 1",
      block("if calls > 200_000 + 500 * len(times):", [`raise RuntimeError(${script.failure()})`]),
      "return derivatives(t, state)",
    ]),
    "",
    "return counted",
  ]);
}

function smoothTrajectory(script: Script): string[] {
  return [
    "state = initial_state()",
    ...solving(script, "(times[0], times[-1])", "LSODA", ["t_eval=times"]),
    "return solution.t, solution.y.T",
  ];
}

function watching(script: Script): Record<"before" | "turned" | "detector", string[]> {
  const conditions = script.conditions();
  const armed = conditions.filter(({ atStart }) => atStart).map(({ event }) => `held[${event}] = False`);
  return {
    before: ["held = conditions(t, state)", ...armed],
    turned: [
      "before, held = held, conditions(t, state)",
      "due = [event for event in held if held[event] and not before[event]]",
    ],
    detector: [
      "",
      block("def changed(t, state):", ["return 1 if conditions(t, state) != held else -1"]),
      "",
      "changed.terminal = True",
    ],
  };
}

function piecewiseTrajectory(script: Script): string[] {
  const timed = script.schedule().length > 0;
  const watch = script.conditions().length > 0 ? watching(script) : undefined;
  const next = block("if not due and waiting and waiting[0][0] <= t + slack:", ["due = [waiting.pop(0)[1]]"]);
  const loop = [
    ...(watch?.turned ?? ["due = []"]),
    ...(timed ? [next] : []),
    ...(script.outline.events.length > 0 ? [block("for event in due:", ["state = act(event, t, state)"])] : []),
    block("if due:", ["continue"]),
    block(`if t >= times[-1] - slack${script.canStop ? " or state[-1]" : ""}:`, [
      "return [*times[: len(states)], t], np.array([*states, state])",
    ]),
    `end = ${timed ? "min(waiting[0][0], times[-1]) if waiting else " : ""}times[-1]`,
    // The dense output of LSODA does not quite meet its steps, which can lose a crossing.
    ...solving(script, "(t, end)", watch ? "Radau" : "LSODA", [
      "dense_output=True",
      ...(watch ? ["events=changed"] : []),
    ]),
    watch ? "t = min(solution.t[-1] + slack / 10, end)  # just past the crossing, if there was one" : "t = end",
    "state = solution.sol(t)",
    "states += [solution.sol(time) for time in times[len(states) :] if time < t - slack]",
  ];
  return [
    "t, state, states = times[0], initial_state(), []",
    "slack = 1e-11 * max(abs(times[0]), abs(times[-1]))  # times this close are the same",
    ...(timed ? ["waiting = sorted(schedule, key=lambda entry: entry[0])"] : []),
    ...(watch ? [...watch.before, ...watch.detector] : []),
    block("for _ in range(1_000_000):", loop),
    'raise RuntimeError(f"events follow one another without end at t = {t}")',
  ];
}

function main(script: Script): string {
  return block("def main():", [
    "result = simulate()",
    'writer = csv.writer(sys.stdout, lineterminator="\\n")',
    "writer.writerow(result)",
    'writer.writerows([f"{value:.12g}" for value in row] for row in zip(*result.values()))',
    "",
    block(`for name in ${list(script.plotted())}:`, ['plt.plot(result["time"], result[name], label=name)']),
    `plt.title(${escapedString(heading(script.model).replaceAll("$", "\\$"))}, wrap=True)`,
    'plt.xlabel("time")',
    "plt.legend()",
    "plt.show()",
  ]);
}

/** A script for SciPy and Matplotlib, which can also be imported for its `simulate`. */
export function writePython(model: Model): string {
  const script = new Script(model, PYTHON);
  const states = script.states.map(({ name }) => script.id(name));
  const unpack = `${list(states).replace(/^\[(.*,.*)\]$/, "$1")} = state`;
  const pack = `return np.array(${list(states)}, dtype=float)`;
  const { from, to, step, count, even } = script.span();
  const { statements, derivatives } = script.equations();
  const conditions = script.conditions().map(({ event, condition }) => `${event}: ${condition},`);
  const hasSchedule = script.schedule().length > 0;
  const times = even ? `np.linspace(${from}, ${to}, ${count})` : `np.append(np.arange(${from}, ${to}, ${step}), ${to})`;
  const top = [
    script.header("SciPy and Matplotlib").join("\n"),
    "import csv\nimport sys",
    "import matplotlib.pyplot as plt\nimport numpy as np\nfrom scipy.integrate import solve_ivp",
    script.constants().join("\n"),
    `times = ${times}`,
    hasSchedule ? schedule(script) : "",
    `COLUMNS = ${list(['"time"', ...script.series.map((name) => script.column(name))])}`,
  ];
  const functions = [
    block("def initial_state():", [...script.starts(), pack]),
    block("def derivatives(t, state):", [
      unpack,
      ...statements,
      block(
        "return [",
        derivatives.map((text, i) => `${text},  # ${states[i]}`),
      ),
      "]",
    ]),
    conditions.length > 0 &&
      block("def conditions(t, state):", [
        '"""By its number, the condition on which an event acts each time that it turns true."""',
        unpack,
        block("return {", conditions),
        "}",
      ]),
    script.outline.events.length > 0 &&
      block("def act(event, t, state):", [unpack, ...script.actions((event) => [`if event == ${event}:`]), pack]),
    script.mayStick && rationed(script),
    block("def trajectory():", [
      '"""The output times, and the state at each."""',
      ...(hasSchedule || conditions.length > 0 ? piecewiseTrajectory(script) : smoothTrajectory(script)),
    ]),
    block("def readings(t, state, change):", [
      '"""One row of the result. A flow is counted since the row before."""',
      unpack,
      ...script.readings(),
      `return ${list(["t", ...script.series.map(script.id)])}`,
    ]),
    block("def simulate():", [
      '"""Each column of the result, by its name."""',
      "reached, states = trajectory()",
      "changes = np.diff(states, axis=0, prepend=states[:1])",
      "rows = np.array([readings(*row) for row in zip(reached, states, changes)])",
      "return dict(zip(COLUMNS, rows.T))",
    ]),
    main(script),
    block('if __name__ == "__main__":', ["main()"]),
  ];
  return `${[top.filter(Boolean).join("\n\n"), ...functions.filter(Boolean)].join("\n\n\n")}\n`;
}
