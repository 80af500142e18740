import { GREY, type Layer } from "./figure.js";

export interface PlottedEvent {
  time: number;
  label: string;
}

const MOST_EVENTS_LABELLED = 6;
const MOST_EVENTS_DRAWN = 30;

export function eventRules(events: readonly PlottedEvent[]): Layer[] {
  const labels = new Map<number, Set<string>>();
  for (const { time, label } of events) labels.set(time, (labels.get(time) ?? new Set<string>()).add(label));
  if (labels.size > MOST_EVENTS_DRAWN) return [];
  const written = new Set<string>();
  return [...labels].map(([at, texts]) => {
    const text = [...texts].join("; ");
    const hasRoom = labels.size <= MOST_EVENTS_LABELLED || (!written.has(text) && written.size < MOST_EVENTS_LABELLED);
    const label = hasRoom ? text : undefined;
    written.add(text);
    return { kind: "rule", axis: "x", at, label, colour: GREY };
  });
}
