import type { Position } from "../../base/errors.js";
import { fail } from "../problems.js";
import type { Resource } from "./budget.js";
import { placeOf } from "./indices.js";
import type { Loop } from "./loop.js";
import { type Family, memberName } from "./names.js";
import type { Subscripted } from "./syntax.js";

/** A line that gives some members of a family. */
export interface Claimant {
  loop: Loop;
  /** The member that the loop has reached. */
  place: () => number;
  at: Position;
}

type Shape = Pick<Family, "name" | "dimensions">;

export function claimant(shape: Shape, head: Subscripted, loop: Loop, at: Position): Claimant {
  const shifted = head.subscripts.find(({ shift }) => loop.indices.some(({ name }) => name === shift?.index));
  if (shifted) fail("a shifted index cannot stand here", shifted.at);
  return { loop, place: placeOf(shape, head, loop.scope, loop.own), at };
}

/** Which line gives each member, in the members' order. Of several, the one that covers fewest wins. */
export function settleClaims<T extends Claimant>(shape: Shape, lines: T[], making: Resource): Map<number, T> {
  const covered = lines.map((line) => {
    const places: number[] = [];
    line.loop.eachMember(() => places.push(line.place()), making);
    return { line, places };
  });
  if (lines.length === 1) return new Map(covered[0].places.map((place) => [place, lines[0]]));
  const owners = new Map<number, (typeof covered)[number]>();
  for (const claim of covered.sort((a, b) => a.places.length - b.places.length)) {
    for (const place of claim.places) {
      const owner = owners.get(place);
      if (!owner) owners.set(place, claim);
      else if (owner.places.length === claim.places.length) {
        const message = `${memberName(shape.name, shape.dimensions, place)} is already on line ${owner.line.at.line}`;
        fail(message, claim.line.at, "Remove one, or give this member a line of its own.");
      }
    }
  }
  return new Map([...owners].sort(([a], [b]) => a - b).map(([place, { line }]) => [place, line]));
}
