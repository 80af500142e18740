import { InputError } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";
import type { WorkOptions } from "../../base/work.js";
import { contagion } from "../../model/infected.js";
import type { Model } from "../../model/model.js";
import { namesToSet } from "../../model/settings.js";
import type { Variation } from "../sweep/design.js";
import { mapAxes } from "./axes.js";
import { type Crossing, crossings, halvings, type MapAxis, type Station } from "./boundary.js";
import { type CompareOptions, type Plan, planComparison, type Terms } from "./plan.js";
import type { Share } from "./share.js";
import { type Judgement, survey } from "./survey.js";
import { verdictOnMap } from "./verdict.js";

export interface CompareMapOptions extends CompareOptions {
  /** One or two parameters or start values. Those that count people take whole numbers. */
  vary: Record<string, Variation>;
}

export interface MapPoint {
  /** One for each axis. */
  values: number[];
  /** Missing where the point could not be judged; the warnings say why. */
  described?: Share;
  minorOutbreak?: Share;
}

export interface BoundaryPoint extends Crossing {
  /** The name whose value crosses. */
  name: string;
  /** In a map over two names, the other's value. */
  at?: number;
}

export interface ComparisonMap extends Terms {
  axes: MapAxis[];
  /** The last name changes fastest. */
  points: MapPoint[];
  /** Where the share described crosses the level. */
  boundary: BoundaryPoint[];
  verdict: string;
  warnings: string[];
}

/** The judged points along one axis, with the other held at a value. */
interface Line {
  at?: number;
  stations: Station[];
}

/** How often a gap that holds the boundary is halved, so that the grid adds little to the sampling error. */
const HALVINGS = 4;
const GRID_SHARE_OF_WORK = 0.7;
const MOST_WARNINGS = 10;

function linesAlong(axes: MapAxis[], points: MapPoint[], along: number): Line[] {
  const lines = new Map<number | undefined, Station[]>();
  for (const { values, described } of points) {
    const at = axes.length > 1 ? values[1 - along] : undefined;
    if (!lines.has(at)) lines.set(at, []);
    if (described) lines.get(at)?.push({ value: values[along], ...described });
  }
  return [...lines].map(([at, stations]) => ({ at, stations }));
}

class Surveyor {
  readonly warnings = new Set<string>();
  private readonly members: string[][];

  constructor(
    private readonly plan: Plan,
    private readonly axes: MapAxis[],
    private readonly work: WorkOptions,
  ) {
    this.members = axes.map(({ name }) => namesToSet(plan.model, name));
  }

  async grid(): Promise<MapPoint[]> {
    const [first, second] = this.axes.map(({ values }) => values);
    const places = first.flatMap((x) => second?.map((y) => [x, y]) ?? [[x]]);
    const infects = contagion(this.plan.model).infections.length > 0;
    const [points, failures] = [[] as MapPoint[], [] as string[]];
    await this.judge(places, 0, GRID_SHARE_OF_WORK, (found, i) => {
      const values = places[i];
      if ("failure" in found) {
        failures.push(
          `at ${this.axes.map(({ name }, j) => `${name} = ${formatNumber(values[j])}`).join(", ")}: ${found.failure}`,
        );
        points.push({ values });
        return;
      }
      points.push({ values, described: found.described, minorOutbreak: infects ? found.minorOutbreak : undefined });
      for (const warning of found.warnings) if (this.warnings.size < MOST_WARNINGS) this.warnings.add(warning);
    });
    if (failures.length === points.length) throw new InputError(`no point of the map can be judged; ${failures[0]}`);
    if (failures.length > 0)
      this.warnings.add(`${failures.length} of ${points.length} points are left blank; ${failures[0]}`);
    return points;
  }

  /** Adds stations around each crossing. */
  async refine(lines: Line[], along: number): Promise<void> {
    const part = (1 - GRID_SHARE_OF_WORK) / HALVINGS;
    for (let round = 0; round < HALVINGS; round++) {
      const wanted = lines.flatMap((line) =>
        halvings(this.axes[along], line.stations, this.plan.terms.level).map((value) => ({ line, value })),
      );
      if (wanted.length === 0) return;
      const places = wanted.map(({ line: { at }, value }) =>
        at === undefined ? [value] : [at].toSpliced(along, 0, value),
      );
      await this.judge(places, GRID_SHARE_OF_WORK + round * part, part, (found, i) => {
        if ("described" in found) wanted[i].line.stations.push({ value: wanted[i].value, ...found.described });
      });
      for (const { stations } of lines) stations.sort((a, b) => a.value - b.value);
    }
  }

  private judge(
    places: number[][],
    done: number,
    part: number,
    visit: (found: Judgement, i: number) => void,
  ): Promise<void> {
    const { plan, members, work } = this;
    const points = places.map((values) => members.flatMap((names, j) => names.map(() => values[j])));
    const onProgress = (share: number): void => work.onProgress?.(done + part * share);
    return survey(
      plan,
      { model: plan.model, criteria: plan.criteria, varied: members.flat(), points },
      { ...work, onProgress },
      visit,
    );
  }
}

/** Maps the share of runs that the equations describe, and locates where it crosses the level. */
export async function compareMap(source: Model, options: CompareMapOptions): Promise<ComparisonMap> {
  const plan = planComparison(source, options);
  const { level } = plan.terms;
  const axes = mapAxes(plan.model, options.vary);
  const surveyor = new Surveyor(plan, axes, options);
  const points = await surveyor.grid();
  const ways = axes.map((_, j) => linesAlong(axes, points, j));
  const crossed = ways.map(
    (lines, j) => lines.filter(({ stations }) => crossings(axes[j], stations, level).length > 0).length / lines.length,
  );
  // The boundary is followed along the name that meets it more often.
  const along = crossed.indexOf(Math.max(...crossed));
  await surveyor.refine(ways[along], along);
  const boundary = ways[along].flatMap(({ at, stations }) =>
    crossings(axes[along], stations, level).map((crossing) => ({ name: axes[along].name, at, ...crossing })),
  );
  options.onProgress?.(1);
  const map = { ...plan.terms, axes, points, boundary, warnings: [...surveyor.warnings] };
  return { ...map, verdict: verdictOnMap(map) };
}
