import fc from "fast-check";
import { expect, test } from "vitest";
import { patchChildren } from "../../src/charts/dom.js";
import { document } from "./support.js";

const attributes = fc.dictionary(fc.constantFrom("x", "d", "fill"), fc.constantFrom(undefined, 1, 2.5, "a", "<b>"));
const tag = fc.constantFrom("g", "path", "text");
const { node } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 3 },
    fc.record({ tag, attributes, children: fc.constant([]), text: fc.constantFrom(undefined, "S", "<i>") }),
    fc.record({ tag, attributes, children: fc.array(tie("node"), { maxLength: 3 }) }),
  ),
}));

const wanted = ({ tag, attributes, children, text }) => [
  tag,
  Object.fromEntries(Object.entries(attributes).flatMap(([name, value]) => (value ? [[name, `${value}`]] : []))),
  text ? [text] : children.map(wanted),
];
const shown = (element) =>
  element.nodeType === 1
    ? [
        element.localName,
        Object.fromEntries([...element.attributes].map(({ name, value }) => [name, value])),
        [...element.childNodes].filter((child) => child.nodeType === 1 || child.data).map(shown),
      ]
    : element.data;

test("a page shows the last of any series of drawings, with text as text", () => {
  fc.assert(
    fc.property(fc.array(fc.array(node, { maxLength: 3 }), { minLength: 2, maxLength: 4 }), (drawings) => {
      const holder = document.createElement("div");
      for (const [i, drawing] of drawings.entries()) {
        patchChildren(holder, drawings[i - 1] ?? [], drawing);
        expect([...holder.childNodes].map(shown)).toEqual(drawing.map(wanted));
      }
    }),
  );
});
