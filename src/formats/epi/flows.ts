import { sum } from "../../expression/simplify.js";
import { ref, ZERO } from "../../expression/tree.js";
import { type Flow, type Model, netChanges, type Participant } from "../../model/model.js";
import { fail } from "../problems.js";
import { claimant, settleClaims } from "./claims.js";
import { type Formulas, newScope, onlyIf } from "./formulas.js";
import { placeOf, type Scope } from "./indices.js";
import { Loop } from "./loop.js";
import { type Family, LEVEL, memberName, subscriptsOf } from "./names.js";
import type { ParticipantSyntax, Reference, StatementOf } from "./syntax.js";

type FlowStatement = StatementOf<"flow">;

/** The name of the member that a reference picks, or undefined where a shifted index is past an end. */
export function prepareTarget(
  family: Family,
  reference: Reference,
  scope: Scope,
  own?: Loop["own"],
): () => string | undefined {
  if (reference.where && !own) fail("where cannot stand here", reference.where.at, "Put it in brackets at the start.");
  const place = placeOf(family, reference, scope, own);
  return () => {
    const here = place();
    const member = family.members.get(here);
    if (member?.kind === "name") return member.name;
    if (Number.isNaN(here)) return undefined;
    return fail(`${memberName(family.name, family.dimensions, here)} is not declared`, reference.at);
  };
}

function prepareSide(formulas: Formulas, side: ParticipantSyntax[], scope: Scope): () => Participant[] | undefined {
  const targets = side.map(({ compartment }) => {
    const family = formulas.names.find(
      compartment,
      ["compartment"],
      "A flow joins compartments; its rate comes after @.",
    );
    return prepareTarget(family, compartment, scope);
  });
  return () => {
    if (side.length === 1) {
      const compartment = targets[0]();
      return compartment === undefined ? undefined : [{ compartment, count: side[0].count }];
    }
    const counts = new Map<string, number>();
    for (const [i, target] of targets.entries()) {
      const compartment = target();
      if (compartment === undefined) return undefined;
      counts.set(compartment, (counts.get(compartment) ?? 0) + side[i].count);
    }
    return Array.from(counts, ([compartment, count]) => ({ compartment, count }));
  };
}

function loopOf(formulas: Formulas, statement: FlowStatement): Loop {
  const over = { ...statement.head, subscripts: subscriptsOf(statement) };
  const ends = [...statement.from, ...statement.to].map(({ compartment }) => compartment);
  const loop = new Loop(formulas, over, newScope(LEVEL.moving, "a rate"), [statement.rate, ...ends]);
  if (!statement.head.name) loop.refuseLabels();
  return loop;
}

/** Where several lines share a flow's name, the line that gives each member. */
function ownersOf(formulas: Formulas, family: Family): Map<number, { statement: FlowStatement }> {
  const lines = (family.statements as FlowStatement[]).map((statement) => {
    const head = { ...statement.head, subscripts: subscriptsOf(statement) };
    return { ...claimant(family, head, loopOf(formulas, statement), statement.at), statement };
  });
  return settleClaims(family, lines, "terms");
}

/** Expands flows over their groups. */
export class FlowBuilder {
  private readonly owners = new Map<Family, ReturnType<typeof ownersOf>>();

  constructor(
    private readonly formulas: Formulas,
    private readonly model: Model,
  ) {}

  add(statement: FlowStatement): void {
    const { formulas } = this;
    const { at } = statement;
    const loop = loopOf(formulas, statement);
    const rate = formulas.prepare(statement.rate, loop.scope);
    const [sources, targets] = [statement.from, statement.to].map((side) => prepareSide(formulas, side, loop.scope));
    const naming = this.prepareNaming(statement, loop);
    loop.skipZerosOf(statement.rate);
    loop.each((condition) => {
      const [from, to] = [sources(), targets()];
      if (!from || !to) return;
      const flow: Flow = { from, to, rate: ZERO, at };
      const returns = to.length > 1 || to[0]?.compartment === from[0]?.compartment;
      if (returns && netChanges(flow).size === 0) {
        if (loop.indices.length > 0) return;
        fail("this flow changes nothing", at, "Its two sides are the same: check their names.");
      }
      if (!naming(flow)) return;
      flow.rate = onlyIf(condition, rate());
      this.model.flows.push(flow);
    }, "flows");
  }

  /** Names a flow, or gives false where a more particular line has that member. */
  private prepareNaming(statement: FlowStatement, loop: Loop): (flow: Flow) => boolean {
    const family = this.formulas.names.families.get(statement.head.name);
    if (family?.kind !== "flow") return () => true;
    const subscripts = subscriptsOf(statement);
    if (subscripts.length !== family.dimensions.length) return () => true;
    if (family.statements.length > 1 && !this.owners.has(family))
      this.owners.set(family, ownersOf(this.formulas, family));
    const owners = this.owners.get(family);
    const { place } = claimant(family, { subscripts, at: statement.at }, loop, statement.at);
    return (flow) => {
      const here = place();
      if (owners && owners.get(here)?.statement !== statement) return false;
      flow.name = memberName(family.name, family.dimensions, here);
      family.members.set(here, ref(flow.name));
      return true;
    };
  }

  addTotal({ name, dimensions, members, statements }: Family): void {
    if (dimensions.length > 0)
      this.model.tallies.push({ name, value: sum([...members.values()]), total: true, at: statements[0].at });
  }
}
