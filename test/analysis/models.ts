import { readFileSync } from "node:fs";
import fc from "fast-check";
import { epi } from "../support/models.js";

export const catalogued = (name) => epi(readFileSync(`src/catalogue/${name}.epi`, "utf8"));

/** An SIR model of 1,000 people that lacks its infection, with more lines. */
export const sir = (...lines) =>
  epi(
    "param beta = 0.3",
    "param gamma = 0.1",
    "compartment S = 990",
    "compartment I = 10",
    "compartment R = 0",
    "let N = S + I + R",
    "I -> R @ gamma * I",
    "infected I",
    "time 0 to 200 step 1",
    ...lines.flat(),
  );

export const HOST_AND_VECTOR = [
  "param b = 0.3",
  "param c = 0.2",
  "param gamma = 0.1",
  "param sigma = 0.125",
  "param mu = 0.1",
  "param H = 1000",
  "param M = 5000",
  "compartment Sh = H - Ih",
  "compartment Ih = 1",
  "compartment Sv = M",
  "compartment Ev = 0",
  "compartment Iv = 0",
  "Sh -> Ih @ c * Sh * Iv / H",
  "Ih -> Sh @ gamma * Ih",
  "-> Sv @ mu * M",
  "Sv -> Ev @ b * Sv * Ih / H",
  "Ev -> Iv @ sigma * Ev",
  "Sv -> @ mu * Sv",
  "Ev -> @ mu * Ev",
  "Iv -> @ mu * Iv",
];

export const logUniform = (low, high) => fc.integer({ min: 0, max: 1000 }).map((i) => low * (high / low) ** (i / 1000));
