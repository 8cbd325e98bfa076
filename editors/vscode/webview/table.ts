// Tables of answers and of facts.

import { actionable, type Child, element } from "./dom.ts";
import type { Session } from "./tab.ts";

export function table(headings: string[], rows: HTMLElement[]): Child {
  if (rows.length === 0) return undefined;
  const names = headings.map((name) => element("th", { scope: "col" }, name));
  const head = names.length > 0 && element("thead", {}, element("tr", {}, ...names));
  const body = element("tbody");
  for (const row of rows) body.append(row);
  return element("table", {}, head, body);
}

export function row(cells: string[]): HTMLElement {
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

/** A row that leads to the proof of `atom`. */
export function provableRow(
  session: Session,
  cells: string[],
  atom: string,
  key: string,
): HTMLElement {
  const node = row(cells);
  node.title = `Show the proof of ${atom}`;
  node.append(element("td", { className: "hint" }, "why?"));
  return actionable(node, key, () => session.prove(atom));
}
