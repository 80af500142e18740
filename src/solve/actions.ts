import { ComputationError, describePlace } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import type { Expr } from "../expression/tree.js";
import { EVENT_WARNINGS, failureOf, type Intervention } from "../model/dynamics.js";
import type { Problem } from "./problem.js";
import type { Trajectory } from "./trajectory.js";
import type { Workspace } from "./workspace.js";

/** A function that assigns the values all at once, and their derivatives with them. */
export function assigner(
  problem: Problem,
  space: Workspace,
  assignments: Intervention["assignments"][number],
): () => void {
  const slots = problem.withTangentNames(assignments.map(({ name }) => name)).map(space.slot);
  const read = space.reader(() =>
    problem.withTangents(
      assignments.map(({ value }) => value),
      true,
    ),
  );
  return () => {
    const values = read();
    for (let i = 0; i < slots.length; i++) space.values[slots[i]] = values[i];
  };
}

/** Carries out interventions on the workspace, and records them. */
export class Actions {
  private readonly assigners = new Map<object, () => void>();
  private readonly hidden: Set<string>;
  private readonly compartments: Map<string, boolean | undefined>;

  constructor(
    private readonly problem: Problem,
    private readonly space: Workspace,
    private readonly result: Trajectory,
    private readonly pastEdges: (expr: Expr) => Expr,
  ) {
    this.hidden = new Set(problem.model.parameters.flatMap(({ name, hidden }) => (hidden ? [name] : [])));
    this.compartments = new Map(problem.model.compartments.map(({ name, signed }) => [name, signed]));
  }

  private assign(assignments: Intervention["assignments"][number]): void {
    const assign =
      this.assigners.get(assignments) ??
      assigner(
        this.problem,
        this.space,
        assignments.map(({ name, value }) => ({ name, value: this.pastEdges(value) })),
      );
    this.assigners.set(assignments, assign);
    assign();
  }

  private place({ source }: Intervention): string {
    return describePlace(this.problem.model.source, source.at);
  }

  /** For one that was due before the start: its parameters hold, but nobody is moved. */
  catchUp(intervention: Intervention): void {
    for (const assignments of intervention.assignments) {
      if (!assignments.some(({ name }) => this.compartments.has(name))) this.assign(assignments);
      else this.warn(`${this.place(intervention)}: ${EVENT_WARNINGS.beforeStart}`);
    }
  }

  perform(intervention: Intervention): void {
    const { space, result } = this;
    const failure = failureOf(this.problem.model, intervention, space.time);
    if (failure) throw failure;
    const names = [...new Set(intervention.assignments.flatMap((assignments) => assignments.map(({ name }) => name)))];
    const before = names.map(space.get);
    for (const assignments of intervention.assignments) this.assign(assignments);
    const when = (): string => `at t = ${formatNumber(space.time)}`;
    for (const name of names) {
      const value = space.get(name);
      if (!Number.isFinite(value))
        throw new ComputationError(`${this.place(intervention)}: this event makes ${name} ${value} ${when()}`);
      if (value < 0 && this.compartments.has(name) && !this.compartments.get(name))
        this.warn(`${this.place(intervention)}: this event makes ${name} negative`);
    }
    if (intervention.stop !== undefined) result.stoppedAt = space.time;
    if (intervention.source.quiet) return;
    const changes = names.flatMap((name, i) => {
      if (this.hidden.has(name) || (this.problem.model.source.format !== "epi" && space.get(name) === before[i]))
        return [];
      const change = space.get(name) - before[i];
      return this.compartments.has(name)
        ? `${name} ${change < 0 ? "−" : "+"}${formatNumber(Math.abs(change))}`
        : `${name} = ${formatNumber(space.get(name))}`;
    });
    if (intervention.stop !== undefined) changes.push(intervention.stop ? `stop: ${intervention.stop}` : "stop");
    if (changes.length > 0) result.events.push({ time: space.time, label: listNames(changes, 4) });
  }

  warn(message: string): void {
    if (!this.result.warnings.includes(message)) this.result.warnings.push(message);
  }

  warnAlreadyTrue(intervention: Intervention): void {
    this.warn(`${this.place(intervention)}: ${EVENT_WARNINGS.alreadyTrue}`);
  }
}
