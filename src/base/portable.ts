import cos from "@stdlib/math-base-special-cos";
import exp from "@stdlib/math-base-special-exp";
import expm1 from "@stdlib/math-base-special-expm1";
import log from "@stdlib/math-base-special-ln";
import log1p from "@stdlib/math-base-special-log1p";
import pow from "@stdlib/math-base-special-pow";
import sin from "@stdlib/math-base-special-sin";

/**
 * `Math`'s functions round their last bit differently from one engine to the next, and a chain or a search magnifies
 * that. These use plain arithmetic alone, so a seed gives the same bits in a browser and in any Node.
 */
export const portable = { cos, exp, expm1, log, log1p, pow, sin };
