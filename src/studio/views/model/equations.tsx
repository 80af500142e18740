import katex from "katex";
import "katex/dist/katex.min.css";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";

const MOST_SHOWN = 40;
const LONGEST_SHOWN = 4000;

function typeset(formula: string): HTMLElement {
  const element = document.createElement("div");
  if (formula.length > LONGEST_SHOWN) element.textContent = "(An equation too long to show.)";
  // Inline formulas can break across lines, and displayed ones cannot.
  else katex.render(`\\displaystyle ${formula}`, element, { throwOnError: false, strict: false });
  return element;
}

export function Equations({ equations }: { equations: string[] }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => holder.current?.replaceChildren(...equations.slice(0, MOST_SHOWN).map(typeset)), [equations]);
  return (
    <>
      <h2>Equations</h2>
      <div class="equations" ref={holder} />
      {equations.length > MOST_SHOWN && (
        <p class="hint">And {equations.length - MOST_SHOWN} more, which the LaTeX export has.</p>
      )}
    </>
  );
}
