import { csvRow } from "../base/csv.js";
import type { SimulateOptions } from "../chance/simulate.js";
import type { Model } from "../model/model.js";
import { datesAt, outputTimes } from "../model/time.js";
import { type Destination, openDestination } from "./output.js";

const BUFFERED_CHARACTERS = 1 << 16;

/** CSV that is written as it comes. */
class CsvStream {
  private readonly destination: Destination;
  private pending: string;

  constructor(path: string, header: string[]) {
    this.destination = openDestination(path);
    this.pending = csvRow(header);
  }

  write(text: string): void | Promise<void> {
    this.pending += text;
    if (this.pending.length >= BUFFERED_CHARACTERS) return this.flush();
  }

  async finish(): Promise<void> {
    await this.flush();
    this.destination.finish();
  }

  private flush(): void | Promise<void> {
    const text = this.pending;
    this.pending = "";
    return this.destination.write(text);
  }
}

export interface RunFiles extends Pick<SimulateOptions, "onPath" | "onOutcome"> {
  finish(): Promise<void>;
}

/** Opens the files that take every run's path, and every run's outcome. */
export function openRunFiles(model: Model, series: string[], files: { paths?: string; outcomes?: string }): RunFiles {
  const times = outputTimes(model.time);
  const dates = datesAt(model, times);
  const paths = files.paths && new CsvStream(files.paths, ["run", "time", ...(dates ? ["date"] : []), ...series]);
  const outcomes =
    files.outcomes && new CsvStream(files.outcomes, ["run", "peak", "peakTime", "finalSize", "duration", "infected"]);
  const result: RunFiles = {
    async finish() {
      for (const stream of [paths, outcomes]) if (stream) await stream.finish();
    },
  };
  if (outcomes)
    result.onOutcome = ({ run, peak, peakTime, finalSize, duration, infected }) =>
      outcomes.write(csvRow([run, peak, peakTime, finalSize, duration, infected]));
  if (!paths) return result;
  const moments = times.map((time, row) => (dates ? `,${time},${dates[row]}` : `,${time}`));
  result.onPath = async (path) => {
    const columns = series.map((name) => path.series[name]);
    for (let row = 0; row < moments.length; row++) {
      let line = path.run + moments[row];
      for (const values of columns) line += Number.isNaN(values[row]) ? "," : `,${values[row]}`;
      const written = paths.write(`${line}\n`);
      if (written) await written;
    }
  };
  return result;
}
