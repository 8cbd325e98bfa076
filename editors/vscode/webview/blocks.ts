// The blocks from which every tab is laid out: sentences, sections, tables and lists.

import { fileName, type Place, type Source, type Verdict } from "../src/protocol.ts";
import { actionable, button, type Child, element, list } from "./dom.ts";
import { send } from "./host.ts";
import type { Origin, Session } from "./tab.ts";

// Sentences

/** A phrase of the server's as a sentence, with what it has in backquotes as code. */
export function prose(phrase: string): Child[] {
  return phrase
    .replace(/^[a-z](?=[a-z]*\s)/, (first) => first.toUpperCase())
    .replace(/(?<![.?…:])$/, ".")
    .split(/`([^`]+)`/)
    .flatMap((piece, index) => (index % 2 === 0 ? subscripted(piece) : [code(piece)]));
}

/** Sets T_P with a subscript. */
function subscripted(text: string): Child[] {
  return text
    .split(/(?<=\bT)_(P)\b/)
    .map((piece, index) => (index % 2 === 0 ? piece : element("sub", {}, piece)));
}

export function code(text: string): HTMLElement {
  return element("code", {}, text);
}

export function note(phrase: string, ...after: Child[]): HTMLElement {
  return element("p", { className: "note" }, ...prose(phrase), " ", ...after);
}

export function problem(phrase: string, ...after: Child[]): HTMLElement {
  return element("p", { className: "problem", role: "alert" }, ...prose(phrase), " ", ...after);
}

/** The one thing that the user came to a tab for. `holds` is null if it is not decided. */
export function headline(holds: boolean | null, text: string): HTMLElement {
  return element("h2", { className: "headline" }, mark(holds), text);
}

export function mark(holds: boolean | null): HTMLElement {
  const [tone, sign, ariaLabel] =
    holds === null
      ? ["open", "?", "not decided"]
      : holds
        ? ["good", "✓", "yes"]
        : ["bad", "✗", "no"];
  return element("span", { className: `mark ${tone}`, role: "img", ariaLabel }, sign);
}

export function badge(status: string): HTMLElement {
  return element("span", { className: `badge ${status}` }, status);
}

/** "1 fact", "2,500 facts". */
export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

// Links

export function toClause<E extends HTMLElement | SVGElement>(
  node: E,
  place: Place,
  key: string,
): E {
  node.role = "link";
  return actionable(node, `clause ${key}`, () => send({ type: "reveal", place }));
}

/** "line 3", or "line 3 of other.pl". `key` tells it from the page's other links. */
export function lineLink(session: Session, source: Source | null | undefined, key: string): Child {
  if (!source?.uri || source.line === null) return undefined;
  const { uri, line } = source;
  const text = `line ${line}${uri === session.input.uri ? "" : ` of ${fileName(uri)}`}`;
  return toClause(element("a", { className: "line" }, text), { uri, line }, key);
}

// Sections

interface Heading {
  title: string;
  /** The title is a predicate or another piece of Prolog. */
  isCode?: boolean;
  /** Stands after the title: a count, or what the section holds. */
  detail?: string;
  extras?: Child[];
}

export function section(heading: Heading, ...content: Child[]): HTMLElement {
  const { title, isCode, detail, extras = [] } = heading;
  const aside = detail && element("span", { className: "detail" }, detail);
  const top = element(
    "h2",
    {},
    isCode ? code(title) : element("span", {}, ...subscripted(title)),
    aside,
    ...extras,
  );
  return element("section", { ariaLabel: title }, top, ...content);
}

// Tables and lists

export function table(headings: string[], rows: HTMLElement[]): Child {
  if (rows.length === 0) return undefined;
  const names = headings.map((name) => element("th", { scope: "col" }, name));
  const head = names.length > 0 && element("thead", {}, element("tr", {}, ...names));
  const body = list("tbody", "", rows);
  return element("div", { className: "scrolls" }, element("table", {}, head, body));
}

export function row(...cells: Child[]): HTMLElement {
  const content = (cell: Child) => (typeof cell === "string" ? breakable(cell) : [cell]);
  return element("tr", {}, ...cells.map((cell) => element("td", {}, ...content(cell))));
}

/** Lets a long name part from its arguments at the end of a line. */
function breakable(term: string): Child[] {
  const bracket = term.indexOf("(") + 1;
  return bracket > 0 ? [term.slice(0, bracket), element("wbr"), term.slice(bracket)] : [term];
}

/** A row that leads to the proof of `atom`, or to the reason why it has none. */
export function provableRow(
  session: Session,
  atom: string,
  { cells = [atom], key = atom, isMissing = false, origin = {} }: RowOptions = {},
): HTMLElement {
  const node = row(...cells);
  const symptom = isMissing ? "missing" : "wrong";
  const doubt = element("a", { title: `Find the clause at fault, if ${atom} is ${symptom}` });
  doubt.append(`${symptom}?`);
  const diagnose = () => session.diagnose({ ...origin, [symptom]: atom });
  doubt.onclick = (event) => {
    event.stopPropagation();
    diagnose();
  };
  node.append(element("td", { className: "hint" }, doubt, isMissing ? "why not?" : "why?"));
  node.addEventListener("keydown", (event) => {
    if (event.key === "d") diagnose();
  });
  return provable(session, node, atom, key, origin);
}

interface RowOptions {
  cells?: string[];
  key?: string;
  /** The atom is intended, and has no proof. */
  isMissing?: boolean;
  origin?: Origin;
}

export function provable(
  session: Session,
  node: HTMLElement,
  atom: string,
  key = atom,
  origin?: Origin,
): HTMLElement {
  node.title = `Show why ${atom} holds, or why not`;
  return actionable(node, key, () => session.prove(atom, origin));
}

/** A row of Prolog or of logic, with a link to the clause that it comes from. */
export function sourceRow(
  session: Session,
  text: string,
  source: Source | undefined,
  key: string,
): HTMLElement {
  const node = row(text);
  node.append(element("td", { className: "source" }, lineLink(session, source, key)));
  return node;
}

/** A verdict with its reason, and under it the clauses or atoms that show it. */
export function verdict(session: Session, { name, holds, reason, evidence }: Verdict): HTMLElement {
  const rows = evidence.map((item, index) =>
    sourceRow(session, item.text, item, `${name} ${index}`),
  );
  const top = element(
    "p",
    {},
    mark(holds),
    element("strong", {}, `${name}:`),
    " ",
    ...prose(reason),
  );
  return element(
    "div",
    { className: "verdict", role: "group", ariaLabel: name },
    top,
    table([], rows),
  );
}

/** Short terms, as many to a line as fit. */
export function chips(items: HTMLElement[]): HTMLElement {
  return list("ul", "chips", items);
}

export function chip(term: string): HTMLElement {
  return element("li", {}, term);
}

// Long lists

const FIRST_PORTION = 12;

/** The start of a list, and the button that lengthens it. `name` tells it from the tab's others. */
export function portion<Item>(
  session: Session,
  name: string,
  items: Item[],
  first = FIRST_PORTION,
): [Item[], Child] {
  const { shown } = session.input;
  const length = shown?.[name] ?? first;
  const more = () => session.change({ shown: { ...shown, [name]: 4 * length } });
  return [
    items.slice(0, length),
    items.length > length && button("Show more", more, `more ${name}`),
  ];
}

/** The `limit` that fills each portion of a tab, and tells whether there is more. */
export function portionLimit({ input }: Session): number {
  return 1 + Math.max(FIRST_PORTION, ...Object.values(input.shown ?? {}));
}
