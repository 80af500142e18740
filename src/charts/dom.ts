import { attributeText, SVG, type SvgNode } from "./svg.js";

const BLANK: SvgNode = { tag: "", attributes: {}, children: [] };

export function toElement(node: SvgNode, document: Document): SVGElement {
  const element = document.createElementNS(SVG, node.tag);
  patch(element, BLANK, node);
  return element;
}

function patch(element: Element, before: SvgNode, after: SvgNode): void {
  for (const name in before.attributes) if (!(name in after.attributes)) element.removeAttribute(name);
  for (const name in after.attributes) {
    const value = after.attributes[name];
    if (value === before.attributes[name]) continue;
    if (value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, attributeText(value));
  }
  if (after.text === before.text) patchChildren(element, before.children, after.children);
  else {
    element.textContent = after.text ?? "";
    patchChildren(element, [], after.children);
  }
}

/**
 * Turns the children, which show `before`, into `after`. Only what differs is touched, so that a browser need not lay
 * out and paint axes and labels again while a slider moves the curves.
 */
export function patchChildren(parent: Element, before: readonly SvgNode[], after: readonly SvgNode[]): void {
  let shown = before.length > 0 ? parent.firstElementChild : null;
  for (let i = 0; i < after.length || shown; i++) {
    const next = shown?.nextElementSibling ?? null;
    if (!shown) parent.append(toElement(after[i], parent.ownerDocument));
    else if (i >= after.length) shown.remove();
    else if (before[i].tag === after[i].tag) patch(shown, before[i], after[i]);
    else shown.replaceWith(toElement(after[i], parent.ownerDocument));
    shown = next;
  }
}
