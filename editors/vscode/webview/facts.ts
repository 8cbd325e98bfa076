// The tab of the least model: each predicate's facts, with a filter.

import type { Model, Relation } from "../src/protocol.ts";
import { badge, button, element, keyed, note, sentence } from "./dom.ts";
import { request } from "./host.ts";
import { type Session, type Tab, textField } from "./tab.ts";
import { provableRow, table } from "./table.ts";

export const facts: Tab = {
  title: "Facts",
  toolbar: (session) => [
    textField(session, "filter", { label: "Filter the facts", live: true }),
    allPredicatesButton(session),
  ],

  async load(session, run) {
    const input = { ...session.input, limit: limitOf(session) };
    const { predicates } = await request<Model>("model", input, run.signal);
    const list = element("div");
    for (const relation of predicates) list.append(section(session, relation));
    run.draw(predicates.length > 0 ? list : note("The program defines no predicate."));
  },
};

export function allPredicatesButton(session: Session): HTMLElement | undefined {
  if (!session.input.pred) return undefined;
  return button("All predicates", () => session.reopen({ pred: undefined, limit: undefined }));
}

function limitOf({ input }: Session): number {
  return input.limit ?? (input.pred ? 100 : 20);
}

function section(session: Session, relation: Relation): HTMLElement {
  const { predicate, facts, status, reason } = relation;
  const limit = limitOf(session);
  const more = button("More facts", () =>
    session.reopen({ pred: predicate, limit: Math.max(100, 2 * limit) }),
  );
  const list = (atoms: string[]) =>
    table(
      [],
      atoms.map((atom) => provableRow(session, [atom], atom, atom)),
    );
  return element(
    "section",
    { ariaLabel: predicate },
    element(
      "h2",
      {},
      element("code", {}, predicate),
      element("span", { className: "count" }, relation.summary),
      badge(status),
    ),
    reason && note(sentence(reason)),
    list(facts),
    session.input.filter &&
      facts.length === 0 &&
      status !== "unknown" &&
      note("None of these matches the filter."),
    relation.truncated && keyed(more, `more ${predicate}`),
    relation.undefined.length > 0 && element("h3", {}, "Undefined: neither true nor false"),
    list(relation.undefined),
  );
}
