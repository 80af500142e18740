const RATES = `
param beta = 0.5
param sigma = 0.25
param gamma = 0.1
time 0 to 170 step 1`;

export const SEIR = `${RATES}
param N = 1e7
compartment S = N - E - I
compartment E = 40
compartment I = 10
compartment R = 0
S -> E @ beta * S * I / N
E -> I @ sigma * E
I -> R @ gamma * I`;

const AGES = Array.from({ length: 16 }, (_, age) => age);
const BY_AGE = `${RATES}
group age = ${AGES.map((age) => `a${age}`).join(", ")}
param N[age] = ${JSON.stringify(AGES.map((age) => 400_000 + 30_000 * age))}
param C[age, age] = ${JSON.stringify(AGES.map((a) => AGES.map((b) => 0.25 / (1 + Math.abs(a - b)))))}`;

export const SEIR_BY_AGE = `${BY_AGE}
compartment S[a in age] = N[a] - 5
compartment E[age] = 4
compartment I[age] = 1
compartment R[age] = 0
infection[a in age]: S[a] -> E[a] @ beta * S[a] * sum(b in age, C[a, b] * I[b] / N[b])
onset[a in age]: E[a] -> I[a] @ sigma * E[a]
recovery[a in age]: I[a] -> R[a] @ gamma * I[a]`;

/** SEIR by 16 ages in towns on a ring, each linked to its two neighbours. */
export function agesByTowns(count: number): string {
  const towns = Array.from({ length: count }, (_, town) => town);
  const links = towns.map((u) => towns.map((v) => ([1, count - 1].includes(Math.abs(u - v)) ? 0.01 : 0)));
  return `${BY_AGE}
group town = ${towns.map((town) => `t${town}`).join(", ")}
param L[town, town] = ${JSON.stringify(links)}
compartment S[a in age, u in town] = N[a] - 5
compartment E[age, town] = 4
compartment I[age, town] = 1
compartment R[age, town] = 0
let force[a in age, u in town] = sum(b in age, C[a, b] * I[b, u] / N[b]) + sum(v in town, L[u, v] * I[a, v] / N[a])
infection[a in age, u in town]: S[a, u] -> E[a, u] @ beta * S[a, u] * force[a, u]
onset[a in age, u in town]: E[a, u] -> I[a, u] @ sigma * E[a, u]
recovery[a in age, u in town]: I[a, u] -> R[a, u] @ gamma * I[a, u]`;
}

/** Relative to the true value or to one person, whichever is more. */
export function largestError(values: readonly number[], truth: readonly number[]): number {
  return values.reduce((worst, value, i) => Math.max(worst, Math.abs(value - truth[i]) / Math.max(1, truth[i])), 0);
}
