import type { Model } from "../../model/model.js";
import { heading, indented } from "./outline.js";
import { cannotExport } from "./refusal.js";
import { type Language, listed, Script } from "./script.js";
import { escapedString, FUNCTION_NAMES, operations } from "./script-operations.js";

/** A call skips variables that are not functions, so `beta`, `gamma` and `I` can stay as every R user writes them. */
const R: Language = {
  reserved: `if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ NA_character_
    NA_complex_ T F c list pi recursive ceiling ${FUNCTION_NAMES} t time times state change event parameters`,
  assign: "<-",
  indent: "  ",
  first: 1,
  quote: escapedString,
  number: (value) => (value === Math.PI ? "pi" : String(value).replace("Infinity", "Inf")),
  operation: operations({
    and: "&&",
    or: "||",
    not: "!",
    power: "^",
    remainder: " %% ",
    sum: ["sum(", ")"],
    choice: (condition, then, otherwise) => `if (${condition}) ${then} else ${otherwise}`,
    functionName: (op) => (op === "ceil" ? "ceiling" : op),
  }),
};

/** R's parser keeps 50 open brackets and ifs, and a function's frame takes some. */
const DEEPEST = 42;

const vector = (items: readonly string[]): string => listed("c(", items, ")", R.indent);
const block = (open: string, body: readonly string[], close = "}"): string =>
  [open, ...indented(body), close].join("\n");

function inScope(head: string, body: string[]): string {
  return block(`${head} {`, [block("with(c(as.list(state), parameters), {", body, "})")]);
}

/** One item a line, each with a comment. */
function commented(items: string[], comments: string[]): string[] {
  return items.map((item, i) => `${item}${i < items.length - 1 ? "," : ""}  # ${comments[i]}`);
}

function checkNesting(text: string): void {
  for (const line of text.replace(/"(?:[^"\\]|\\.)*"|#.*/g, "").split("\n")) {
    const open = [0];
    for (const [token] of line.matchAll(/[(),]|\bif\b/g)) {
      if (token === "(") open.push(open[open.length - 1] + 1);
      else if (token === "if") open[open.length - 1]++;
      else if (token === ")" && open.length > 1) open.pop();
      if (open[open.length - 1] > DEEPEST)
        cannotExport(`R cannot read a formula that is nested more than ${DEEPEST} deep`);
    }
  }
}

function schedule(script: Script): string {
  const rows = script
    .schedule()
    .map(({ event, time, every }) => `at(${time}, ${event}${every ? `, every = ${every}` : ""})`);
  return [
    "# Each time with the number of its event. At a 0, a formula jumps.",
    block("schedule <- function(parameters) {", [
      block("at <- function(time, event, every = NULL) {", [
        "if (!is.null(every) && time < max(times)) time <- seq(time, max(times), by = every)",
        "data.frame(time, event)",
      ]),
      block("rows <- with(parameters, rbind(", [rows.join(",\n")], "))"),
      "rows[order(rows$time), ]",
    ]),
  ].join("\n");
}

function solving(script: Script, times: string, more: string[]): string[] {
  const longest = script.longestStep() ? [`hmax = ${script.longestStep()}`] : [];
  const options = ["rtol = 1e-9", `atol = ${script.absoluteTolerance()}`, "maxsteps = 1e5", ...longest, ...more];
  return [
    listed("solution <- ode(", ["state", times, "derivatives", "parameters", ...options], ")", R.indent),
    `if (attr(solution, "istate")[1] < 0) stop(${script.failure()})`,
  ];
}

function piecewiseTrajectory(script: Script): string[] {
  const timed = script.schedule().length > 0;
  const conditions = script.conditions();
  const when = (needed: boolean, ...lines: string[]): string[] => (needed ? lines : []);
  const watched = conditions.length > 0;
  const loop = [
    ...(watched
      ? ["before <- held", "held <- conditions(t, state, parameters)", "due <- as.numeric(names(held)[held & !before])"]
      : ["due <- c()"]),
    ...when(
      timed,
      block("if (length(due) == 0 && nrow(waiting) > 0 && waiting$time[1] <= t + slack) {", [
        "due <- waiting$event[1]",
        "waiting <- waiting[-1, ]",
      ]),
    ),
    ...when(script.outline.events.length > 0, "for (event in due) state <- act(event, t, state, parameters)"),
    "if (length(due) > 0) next",
    `if (t >= max(times) - slack${script.canStop ? " || state[length(state)] > 0" : ""}) return(rbind(rows, c(time = t, state)))`,
    `end <- ${timed ? "min(waiting$time, max(times))" : "max(times)"}`,
    "ahead <- times[seq_along(times) > NROW(rows) & times < end - slack]",
    ...solving(script, "c(t, ahead[ahead > t + slack], end)", when(watched, "rootfunc = changed")),
    "t <- solution[[nrow(solution), 1]]",
    "state[] <- solution[nrow(solution), -1]",
    "passed <- ahead[ahead < t - slack]",
    "found <- solution[findInterval(passed + slack, solution[, 1]), -1, drop = FALSE]",
    "rows <- rbind(rows, cbind(time = passed, found))",
  ];
  return [
    "t <- times[1]",
    "rows <- NULL",
    "slack <- 1e-11 * max(abs(times))  # times this close are the same",
    ...when(timed, "waiting <- schedule(parameters)"),
    ...when(watched, "held <- conditions(t, state, parameters)"),
    ...conditions.filter(({ atStart }) => atStart).map(({ event }) => `held["${event}"] <- FALSE`),
    ...when(
      watched,
      "changed <- function(t, state, parameters) if (any(conditions(t, state, parameters) != held)) 1 else -1",
    ),
    block("for (round in 1:1e6) {", loop),
    'stop("events follow one another without end at t = ", t)',
  ];
}

function ending(script: Script): string[] {
  return [
    "result <- simulate_model(parameters)",
    "write.csv(signif(result, 12), row.names = FALSE)",
    "",
    `shown <- ${vector(script.plotted())}`,
    'colours <- hcl.colors(length(shown), "Dark 3")',
    'matplot(result$time, result[shown], type = "l", lty = 1, lwd = 2, col = colours, xlab = "time", ylab = "")',
    `title(paste(strwrap(${escapedString(heading(script.model))}, 50), collapse = "\\n"))`,
    'legend("right", shown, col = colours, lwd = 2, bty = "n")',
  ];
}

/** A script for deSolve and base graphics. */
export function writeR(model: Model): string {
  const script = new Script(model, R);
  const states = script.states.map(({ name }) => script.id(name));
  const pack = vector(states.map((id) => `${id} = ${id}`));
  const { from, to, step, count, even } = script.span();
  const { statements, derivatives } = script.equations();
  const conditions = script.conditions().map(({ event, condition }) => `"${event}" = ${condition}`);
  const hasSchedule = script.schedule().length > 0;
  const constants = script.constants();
  const smooth = [...solving(script, "times", []), "solution"];
  const parts = [
    script.header("deSolve").join("\n"),
    "library(deSolve)",
    constants.length > 0 ? block("parameters <- within(list(), {", constants, "})") : "parameters <- list()",
    `times <- ${even ? `seq(${from}, ${to}, length.out = ${count})` : `c(seq(${from}, ${to}, by = ${step}), ${to})`}`,
    block("initial_state <- function(parameters) {", [block("with(parameters, {", [...script.starts(), pack], "})")]),
    inScope("derivatives <- function(t, state, parameters)", [
      ...statements,
      block("list(c(", commented(derivatives, states), "))"),
    ]),
    hasSchedule && schedule(script),
    conditions.length > 0 &&
      `# By its number, the condition on which an event acts each time that it turns true.\n${inScope(
        "conditions <- function(t, state, parameters)",
        [block("c(", [conditions.join(",\n")], ")")],
      )}`,
    script.outline.events.length > 0 &&
      inScope("act <- function(event, t, state, parameters)", [
        ...script.actions((event) => [`if (event == ${event}) {`, "}"]),
        pack,
      ]),
    `# The output times, and the state at each.\n${block("trajectory <- function(parameters) {", [
      "state <- initial_state(parameters)",
      ...(hasSchedule || conditions.length > 0 ? piecewiseTrajectory(script) : smooth),
    ])}`,
    `# One row of the result. A flow is counted since the row before.\n${inScope(
      "readings <- function(t, state, change, parameters)",
      [...script.readings(), vector(["t", ...script.series.map(script.id)])],
    )}`,
    block("simulate_model <- function(parameters) {", [
      "rows <- trajectory(parameters)",
      block(
        "table <- lapply(seq_len(nrow(rows)), function(i) {",
        [
          "change <- unname(rows[i, -1] - rows[max(1, i - 1), -1])",
          "readings(rows[[i, 1]], rows[i, ][-1], change, parameters)",
        ],
        "})",
      ),
      `columns <- ${vector(['"time"', ...script.series.map((name) => script.column(name))])}`,
      "setNames(as.data.frame(do.call(rbind, table)), columns)",
    ]),
    ending(script).join("\n"),
  ];
  const text = `${parts.filter(Boolean).join("\n\n")}\n`;
  checkNesting(text);
  return text;
}
