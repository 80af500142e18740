import type { Kinship, Part } from "./parts.js";
import { type Algebra, constant, exponentOf, type Polynomial, type Term } from "./polynomial.js";
import type { Signs } from "./signs.js";

/** What one compartment's equation has of one shape, such as S·I, without the shape itself. */
export interface Account {
  state: number;
  balance: Polynomial;
  /** The balance is what is left of one loss after shares were taken from it. */
  leftover?: boolean;
}

/** A flow whose rate is `amount` times the shape. */
export interface Movement {
  from: number[];
  to: number[];
  amount: Polynomial;
  /** Its amount changes sign, so it is no flow. */
  mixed?: boolean;
  /** Its amount is what shares that add up to one, for now, leave over. */
  balanced?: boolean;
}

export interface Judges {
  algebra: Algebra;
  signs: Signs;
  kinship: Kinship;
  /** Whether no equation uses the state, as none uses a counter. */
  isInert(state: number): boolean;
}

/** Pairs the gains and losses of one shape. Whatever is not paired comes from outside or leaves. */
export class Pairing {
  readonly movements: Movement[] = [];

  constructor(
    private readonly shape: Term,
    accounts: Account[],
    private readonly judges: Judges,
  ) {
    // Counters go last, so that they share a flow with its real destination and never take it.
    const ordered = accounts.toSorted((a, b) => +judges.isInert(a.state) - +judges.isInert(b.state));
    const sources = accounts
      .filter(({ balance }) => judges.kinship.parts(balance).some(({ sign }) => sign === "negative"))
      .sort((a, b) => exponentOf(shape, b.state) - exponentOf(shape, a.state));
    for (const account of ordered) if (!this.isOwnShape(account)) this.supply(account, sources);
    for (const account of ordered) for (const part of this.partsOf(account)) this.settle(account, part);
  }

  private isOwnShape({ state }: Account): boolean {
    return this.shape.powers.length === 1 && this.shape.powers[0][0] === state;
  }

  /** A compartment's own growth and decline are separate flows. What others bring about counts by its net effect. */
  private partsOf(account: Account): Part[] {
    const { balance: amount, leftover } = account;
    if (amount.size === 0) return [];
    const sign = this.judges.signs.of(amount);
    if (leftover) return [{ amount, sign }];
    const net =
      this.shape.powers.length > 0 && !this.isOwnShape(account) && (sign === "positive" || sign === "negative");
    return net ? [{ amount, sign }] : this.judges.kinship.parts(amount);
  }

  private supply(account: Account, sources: Account[]): void {
    const { algebra, signs, kinship } = this.judges;
    const supplied = (amount: Polynomial): boolean => {
      const wanted = algebra.negated(amount);
      const others = sources.filter((source) => source !== account);
      algebra.spend(others.length);
      const source =
        others.find(({ balance }) => kinship.contains(balance, wanted)) ??
        others.find((other) => this.yieldsShare(other, amount));
      if (!source) return false;
      source.balance = algebra.sum([source.balance, amount]);
      account.balance = algebra.sum([account.balance, wanted]);
      this.movements.push({ from: [source.state], to: [account.state], amount });
      return true;
    };
    const net = signs.of(account.balance);
    const onlyLoses = account.leftover || (net === "negative" && this.shape.powers.length > 0);
    if (onlyLoses || (net === "positive" && supplied(account.balance))) return;
    for (const { amount, sign } of kinship.parts(account.balance)) if (sign === "positive") supplied(amount);
  }

  /** If the amount is a share of the account's losses, leaves the account with those alone. */
  private yieldsShare(account: Account, amount: Polynomial): boolean {
    const { algebra, kinship } = this.judges;
    const parts = this.partsOf(account);
    const losses = algebra.sum(parts.flatMap((part) => (part.sign === "negative" ? part.amount : [])));
    if (!kinship.isShare(algebra.negated(losses), amount)) return false;
    for (const part of parts) if (part.sign !== "negative") this.settle(account, part);
    account.balance = losses;
    account.leftover = true;
    return true;
  }

  private settle({ state }: Account, { amount, sign }: Part): void {
    const { algebra } = this.judges;
    if (sign === "positive") {
      const rest = this.joinAsProduct(state, amount);
      if (rest.size > 0) this.movements.push({ from: [], to: [state], amount: rest });
      return;
    }
    const loss = algebra.negated(amount);
    const partner = exponentOf(this.shape, state) > 0 && this.transferOf(loss, state);
    if (partner) partner.from.push(state);
    else
      this.movements.push({ from: [state], to: [], amount: loss, mixed: sign === "mixed", balanced: sign === "zero" });
  }

  private transferOf(amount: Polynomial, state: number): Movement | undefined {
    this.judges.algebra.spend(this.movements.length);
    const fits = ({ from, to }: Movement): boolean =>
      from.length > 0 && to.length > 0 && ![...from, ...to].includes(state);
    return this.shape.powers.length === 0
      ? undefined
      : this.movements.find((movement) => fits(movement) && this.judges.algebra.equal(movement.amount, amount));
  }

  /** Adds the state to the destinations of flows that its gain counts. Returns the gain that is left. */
  private joinAsProduct(state: number, gain: Polynomial): Polynomial {
    const { algebra, signs, kinship, isInert } = this.judges;
    const twin = this.transferOf(gain, state);
    if (twin?.to.push(state)) return constant(0);
    if (!isInert(state) || this.shape.powers.length === 0) return gain;
    let rest = gain;
    for (const movement of this.movements.filter(
      ({ mixed, balanced, to }) => !mixed && !balanced && !to.includes(state),
    )) {
      if (rest.size === 0) break;
      if (kinship.isShare(rest, movement.amount)) {
        rest = algebra.difference(rest, movement.amount);
        movement.to.push(state);
      } else if (kinship.isShare(movement.amount, rest) && signs.of(rest) === "positive") {
        movement.amount = algebra.difference(movement.amount, rest);
        this.movements.push({ from: [...movement.from], to: [...movement.to, state], amount: rest });
        return constant(0);
      }
    }
    return rest;
  }
}
