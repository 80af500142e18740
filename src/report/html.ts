import type { Cell } from "../base/csv.js";
import { formatNumber } from "../base/numbers.js";
import type { Block, TableBlock } from "./blocks.js";

/** Markup that is known to be safe. Everything else that goes into a page is text. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | undefined | false | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content !== "string") return content ? content.map(sourceOf).join("") : "";
  return content.replace(/[^\P{Cc}\n\t]/gu, " ").replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** A template whose values are escaped unless they are markup. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, i) => part + sourceOf(values[i])).join(""));
}

function tableMarkup({ rows, hasHeader, digits, note }: TableBlock): Markup {
  const kinds = (rows[0] ?? []).map((_, column) =>
    rows.some((row) => typeof row[column] === "number") ? "number" : "text",
  );
  const shown = (cell: Cell): string =>
    typeof cell === "number" ? (Number.isNaN(cell) ? "" : formatNumber(cell, digits)) : (cell ?? "");
  const line = (row: readonly Cell[], isHeader: boolean): Markup =>
    html`<tr>${row.map((cell, i) =>
      isHeader || (i === 0 && !hasHeader)
        ? html`<th class="${kinds[i]}">${shown(cell)}</th>`
        : html`<td class="${kinds[i]}">${shown(cell)}</td>`,
    )}</tr>\n`;
  const body = rows.slice(hasHeader ? 1 : 0).map((row) => line(row, false));
  return html`<div class="table"><table>${hasHeader && html`<thead>${line(rows[0], true)}</thead>`}<tbody>\n${body}</tbody></table></div>${note && html`<p class="note">${note}</p>`}\n`;
}

export function blocksMarkup(blocks: readonly Block[]): Markup {
  return html`${blocks.map((block) => (typeof block === "string" ? html`<p>${block}</p>\n` : tableMarkup(block)))}`;
}
