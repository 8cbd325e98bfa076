// The tab of the least model: each predicate's facts, with a filter.

import type { Example, Model, Relation } from "../../src/protocol.ts";
import { badge, count, note, provableRow, row, section, table } from "../blocks.ts";
import { button, element, list } from "../dom.ts";
import { request } from "../host.ts";
import { allPredicatesButton, type Session, type Tab, textField } from "../tab.ts";

export const facts: Tab = {
  title: "Facts",
  toolbar: (session) => [
    textField(session, "filter", {
      label: "Filter by text, or by a pattern such as p(_, a)",
      live: true,
    }),
    allPredicatesButton(session),
  ],

  async load(session, run) {
    const input = { ...session.input, limit: limitOf(session) };
    const { predicates } = await request<Model>("model", input, run.signal);
    const shown = input.filter ? predicates.filter(mayMatch) : predicates;
    run.draw(
      predicates.length === 0 && note("The program defines no predicate."),
      input.filter && element("h2", { className: "headline" }, tally(predicates)),
      list(
        "div",
        "",
        shown.map((relation) => relationSection(session, relation)),
      ),
    );
  },
};

function limitOf({ input }: Session): number {
  return input.limit ?? (input.pred ? 100 : 20);
}

function mayMatch(relation: Relation): boolean {
  const { facts, conditional, undefined: undecided, examples, truncated } = relation;
  return [facts, conditional, undecided, examples].some((items) => items.length > 0) || truncated;
}

/** "3 of 120 facts match". It speaks of known facts if there may be others. */
function tally(relations: Relation[]): string {
  const sum = (of: (relation: Relation) => number) =>
    relations.reduce((total, relation) => total + of(relation), 0);
  const matches = sum(({ matches, facts }) => matches ?? facts.length);
  const isWhole = relations.every(({ status }) => status === "complete");
  const isCounted = relations.every(({ matches, count }) => matches !== undefined || count === 0);
  const all = count(
    sum(({ count }) => count),
    isWhole ? "fact" : "known fact",
  );
  const verb = matches === 1 ? "matches" : "match";
  return `${isCounted ? "" : "At least "}${matches.toLocaleString("en")} of ${all} ${verb}`;
}

function relationSection(session: Session, relation: Relation): HTMLElement {
  const { predicate, summary, matches, status, reason } = relation;
  const more = () =>
    session.reopen({ pred: predicate, limit: Math.max(100, 2 * limitOf(session)) });
  const rows = (atoms: string[]) =>
    table(
      [],
      atoms.map((atom) => provableRow(session, atom)),
    );
  const detail = matches === undefined ? summary : `${matches.toLocaleString("en")} of ${summary}`;
  return section(
    { title: predicate, isCode: true, detail, extras: [badge(status)] },
    reason && note(reason),
    relation.choice && note(relation.choice),
    rows(relation.facts),
    relation.conditional.length > 0 &&
      element("h3", {}, "Conditional: true where the constraints hold"),
    table(
      [],
      relation.conditional.map(({ atom, text }) =>
        provableRow(session, atom, { cells: [text], key: text }),
      ),
    ),
    relation.truncated && button("More facts", more, `more ${predicate}`),
    relation.undefined.length > 0 && element("h3", {}, "Undefined: neither true nor false"),
    rows(relation.undefined),
    relation.caption && element("h3", {}, "Examples"),
    relation.caption && note(relation.caption),
    table([], relation.examples.map(exampleRow)),
    relation.note && note(relation.note),
  );
}

function exampleRow({ goal, result, output, note: caveat }: Example): HTMLElement {
  const written = output && element("pre", { className: "output", ariaLabel: "Output" }, output);
  return row(goal, element("div", {}, `→ ${result}`, written, caveat && note(caveat)));
}
