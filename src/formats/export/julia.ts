import { BINDING } from "../../expression/print.js";
import type { Model } from "../../model/model.js";
import { heading, indented } from "./outline.js";
import { type Language, listed, Script } from "./script.js";
import { escapedString, FUNCTION_NAMES, operations } from "./script-operations.js";

const usual = operations({
  and: "&&",
  or: "||",
  not: "!",
  power: "^",
  sum: ["sum([", "])"],
  choice: (condition, then, otherwise) => `${condition} ? ${then} : ${otherwise}`,
  functionName: (op) => (op === "atan2" ? "atan" : op),
});

const JULIA: Language = {
  unicode: true,
  reserved: `baremodule begin break catch ccall cglobal const continue do else elseif end export false finally for function
    global if import in isa let local macro module outer public quote return struct true try using where while abstract
    mutable primitive type nothing pi Inf NaN Float64 Bool SciML first sort ${FUNCTION_NAMES} t time p du state change event times`,
  assign: "=",
  indent: "    ",
  first: 1,
  quote: (text) => escapedString(text).replaceAll("$", "\\$"),
  // Integers would overflow, and refuse negative powers.
  number: (value) => (value === Math.PI ? "pi" : String(value).replace("Infinity", "Inf").replace(/^\d+$/, "$&.0")),
  operation: (node, operand) =>
    node.op === "pow" && /^\d{1,3}\.0$/.test(operand(1))
      ? { text: `${operand(0, BINDING.atom)}^${operand(1).slice(0, -2)}`, binding: BINDING.power }
      : usual(node, operand),
};

const block = (open: string, body: readonly string[], close = "end"): string =>
  [open, ...indented(body, JULIA.indent), close].join("\n");
const documented = (sentence: string, definition: string): string => `"${sentence}"\n${definition}`;
const when = (needed: boolean, ...lines: string[]): string[] => (needed ? lines : []);

function solving(script: Script, span: string, more: string[]): string[] {
  const longest = script.longestStep() ? [`dtmax = ${script.longestStep()}`] : [];
  const options = ["reltol = 1e-9", `abstol = ${script.absoluteTolerance()}`, ...longest, ...more];
  return [
    `problem = ODEProblem(derivatives!, state, ${span}, p)`,
    `solution = solve(problem; ${options.join(", ")})`,
    `SciML.successful_retcode(solution) || error(${script.failure()})`,
  ];
}

function piecewiseTrajectory(script: Script): string[] {
  const timed = script.schedule().length > 0;
  const conditions = script.conditions();
  const watched = conditions.length > 0;
  const crossing = [
    "t = solution.t[end]",
    "low = solution.t[findlast(<(t), solution.t)]",
    block("while changed(solution(t), t) && t - low > slack / 10  # close in on the crossing", [
      "middle = (low + t) / 2",
      "low, t = changed(solution(middle), middle) ? (low, middle) : (middle, t)",
    ]),
  ];
  const loop = [
    ...(watched
      ? [
          "before, held = held, conditions(state, p, t)",
          `due = ${listed(
            "[",
            conditions.map(({ event }) => String(event)),
            "]",
          )}[held .& .!before]`,
        ]
      : ["due = Int[]"]),
    ...when(
      timed,
      block("if isempty(due) && !isempty(waiting) && waiting[1][1] <= t + slack", ["due = [popfirst!(waiting)[2]]"]),
    ),
    ...when(script.outline.events.length > 0, block("for event in due", ["state = act(event, state, p, t)"])),
    "isempty(due) || continue",
    block(`if t >= times[end] - slack${script.canStop ? " || state[end] > 0" : ""}`, [
      "return [times[1:length(states)]; t], push!(states, state)",
    ]),
    `finish = ${timed ? "isempty(waiting) ? times[end] : min(waiting[1][1], times[end])" : "times[end]"}`,
    ...solving(script, "(t, finish)", when(watched, "callback")),
    ...(watched ? crossing : ["t = finish"]),
    "state = solution(t)",
    block("while times[length(states) + 1] < t - slack", [
      "push!(states, solution(max(times[length(states) + 1], solution.t[1])))",
    ]),
  ];
  return [
    "t, states = times[1], Vector{Float64}[]",
    "slack = 1e-11 * maximum(abs, times)  # times this close are the same",
    ...when(timed, "waiting = timetable(p)"),
    ...when(watched, "held = conditions(state, p, t)"),
    ...conditions.flatMap(({ atStart }, i) => when(atStart, `held[${i + 1}] = false`)),
    ...when(
      watched,
      "changed(u, time) = conditions(u, p, time) != held",
      "callback = SciML.DiscreteCallback((u, time, _) -> changed(u, time), SciML.terminate!; save_positions = (false, false))",
    ),
    block("for _ in 1:1_000_000", loop),
    'error("events follow one another without end at t = ", t)',
  ];
}

function ending(script: Script): string[] {
  const picture = JULIA.quote(`${script.outline.names.clean(script.model.name)}.png`);
  return [
    `columns = ${listed("[", ['"time"', ...script.series.map((name) => script.column(name))], "]")}`,
    "result = simulate(p)",
    `println(join(('"' * replace(name, "\\"" => "\\"\\"") * '"' for name in columns), ","))`,
    'foreach(row -> println(join(row, ",")), eachrow(result))',
    "",
    `figure = plot(; title = ${JULIA.quote(heading(script.model))}, titlefontsize = 11, xlabel = "time")`,
    block(`for name in ${listed("[", script.plotted(), "]")}`, [
      "plot!(figure, result[:, 1], result[:, findfirst(==(name), columns)]; label = name, linewidth = 2)",
    ]),
    `isinteractive() ? display(figure) : savefig(figure, ${picture})`,
  ];
}

/** A script for DifferentialEquations and Plots, on Julia 1.10 or later. */
export function writeJulia(model: Model): string {
  const script = new Script(model, JULIA);
  const states = script.states.map(({ name }) => script.id(name));
  const constants = script.outline.constants.map(({ name }) => script.id(name));
  const fields = listed("(; ", constants, ")").replace(" \n", "\n");
  const scope = when(constants.length > 0, `${fields} = p`);
  const unpack = [...scope, `${states.length > 1 ? listed("(", states, ")") : `(${states[0]},)`} = state`];
  const pack = `return ${listed("Float64[", states, "]")}`;
  const { from, to, step, count, even } = script.span();
  const { statements, derivatives } = script.equations();
  const conditions = script.conditions().map(({ event, condition }) => `${condition},  # event ${event}`);
  const schedule = script
    .schedule()
    .map(({ event, time, every }) =>
      every ? `[(t, ${event}) for t in (${time}):(${every}):times[end]]...,` : `(${time}, ${event}),`,
    );
  const smooth = [...solving(script, "(times[1], times[end])", ["saveat = times"]), "return solution.t, solution.u"];
  const parts = [
    script.header("DifferentialEquations and Plots").join("\n"),
    "using DifferentialEquations\nusing Plots",
    "const SciML = parentmodule(ODEProblem)  # releases differ in what they export from it",
    block("p = let", [...script.constants(), fields]),
    `times = ${even ? `collect(range(${from}, ${to}; length = ${count}))` : `[${from}:${step}:${to}; ${to}]`}`,
    block("function initial_state(p)", [...scope, ...script.starts(), pack]),
    block("function derivatives!(du, state, p, t)", [
      ...unpack,
      ...statements,
      ...derivatives.map((text, i) => `du[${i + 1}] = ${text}  # ${states[i]}`),
      "return nothing",
    ]),
    schedule.length > 0 &&
      documented(
        "Each time with the number of its event. At a 0, a formula jumps.",
        block("function timetable(p)", [...scope, block("return sort([", schedule, "]; by = first)")]),
      ),
    conditions.length > 0 &&
      documented(
        "The conditions on which events act, each time that they turn true.",
        block("function conditions(state, p, t)", [...unpack, block("return Bool[", conditions, "]")]),
      ),
    script.outline.events.length > 0 &&
      block("function act(event, state, p, t)", [
        ...unpack,
        ...script.actions((event) => [`if event == ${event}`, "end"]),
        pack,
      ]),
    documented(
      "The output times, and the state at each.",
      block("function trajectory(p)", [
        "state = initial_state(p)",
        ...(schedule.length + conditions.length > 0 ? piecewiseTrajectory(script) : smooth),
      ]),
    ),
    documented(
      "One row of the result. A flow is counted since the row before.",
      block("function readings(state, change, p, t)", [
        ...unpack,
        ...script.readings(),
        `return ${listed("Float64[", ["t", ...script.series.map(script.id)], "]")}`,
      ]),
    ),
    block("function simulate(p)", [
      "reached, states = trajectory(p)",
      "rows = [readings(states[i], states[i] - states[max(1, i - 1)], p, t) for (i, t) in enumerate(reached)]",
      "return stack(rows; dims = 1)",
    ]),
    ending(script).join("\n"),
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
