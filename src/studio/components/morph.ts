function copyAttributes(shown: Element, wanted: Element): void {
  for (const name of shown.getAttributeNames()) if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
  for (const name of wanted.getAttributeNames()) {
    const value = wanted.getAttribute(name) ?? "";
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
}

/**
 * Gives `parent` children like the wanted ones, changing only what differs, so that the browser need not lay out and
 * paint axes and labels again while a slider moves the curves.
 */
export function morphChildren(parent: Element, wanted: readonly Node[]): void {
  const shown = [...parent.childNodes];
  for (const [i, node] of wanted.entries()) {
    const old = shown[i];
    if (!old) parent.append(node.cloneNode(true));
    else if (old instanceof Element && node instanceof Element && old.localName === node.localName) {
      copyAttributes(old, node);
      morphChildren(old, [...node.childNodes]);
    } else if (!old.isEqualNode(node)) old.replaceWith(node.cloneNode(true));
  }
  for (const extra of shown.slice(wanted.length)) extra.remove();
}
