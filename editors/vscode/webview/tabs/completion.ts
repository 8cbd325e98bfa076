// The tab of Clark's completion: a formula for each predicate, with a row for each clause.

import type { Completion, Notations } from "../../src/protocol.ts";
import {
  chip,
  chips,
  count,
  lineLink,
  note,
  portion,
  row,
  section,
  sourceRow,
  table,
} from "../blocks.ts";
import { element, list } from "../dom.ts";
import { request } from "../host.ts";
import { loadListing } from "../listing.ts";
import { allPredicatesButton, choice, type Run, type Session, type Tab, variants } from "../tab.ts";

type Formula = Completion["formulas"][number];

export const completion: Tab = {
  title: "Completion",
  toolbar: (session) => [
    variants(session, "Show", {
      Definitions: {},
      Steps: { stepwise: true },
      "Notations of the clauses": { notations: true },
    }),
    choice(session, "format", "Format", {
      json: "Formulas",
      text: "Text",
      latex: "LaTeX",
      tptp: "TPTP",
    }),
    allPredicatesButton(session),
  ],

  async load(session, run) {
    const { format = "json" } = session.input;
    if (format !== "json") return loadListing("clark", format, session, run);
    if (session.input.notations) return loadNotations(session, run);
    const { formulas, equality, notes } = await request<Completion>(
      "clark",
      session.input,
      run.signal,
    );
    // A long definition is most likely a table of facts, which would push the rules out of sight.
    const sections = formulas
      .toSorted((one, other) => Number(isLong(one)) - Number(isLong(other)))
      .map((formula) => (formula.steps ? derivation : definition)(session, formula));
    const [axioms, more] = portion(session, "equality", equality);
    const detail = "the identity, with these axioms";
    run.draw(
      formulas.length + notes.length === 0 && note("The program defines no predicate."),
      list("div", "", sections),
      list(
        "div",
        "",
        notes.map((text) => note(text)),
      ),
      axioms.length > 0 && section({ title: "Equality", detail }, chips(axioms.map(chip)), more),
    );
  },
};

function isLong({ clauses }: Formula): boolean {
  return clauses > 8;
}

function definition(session: Session, { predicate, parts, clauses }: Formula): HTMLElement {
  const [shown, more] = portion(session, predicate, parts);
  const rows = shown.map((part, index) => {
    const source = index > 0 ? part : undefined;
    return sourceRow(session, part.text.trim(), source, `${predicate} ${index}`);
  });
  const hidden = clauses + 1 - shown.length;
  const detail = clauses > 0 ? count(clauses, "clause") : "no clauses, so it is false throughout";
  return section(
    { title: predicate, isCode: true, detail },
    element("div", { className: "formula" }, table([], rows)),
    hidden > 0 && note(`… and ${count(hidden, "more case")}${more ? "" : ", in the format Text"}`),
    more,
  );
}

function derivation(session: Session, { predicate, steps = [] }: Formula): HTMLElement {
  const items = steps.map(({ title, rows }, step) => {
    const lines = rows.map((line, index) =>
      sourceRow(session, line.text.trim(), line, `${predicate} ${step} ${index}`),
    );
    const heading = element(
      "p",
      { className: "note" },
      rows.length > 0 ? title : `${title}: nothing to do`,
    );
    const isOneFormula = rows[1]?.text.startsWith(" ");
    return element("li", { className: isOneFormula ? "formula" : "" }, heading, table([], lines));
  });
  return section({ title: predicate, isCode: true }, list("ol", "steps derivation", items));
}

async function loadNotations(session: Session, run: Run): Promise<void> {
  const { clauses, notes } = await request<Notations>("clark", session.input, run.signal);
  const [shown, more] = portion(session, "clauses", clauses);
  const sections = shown.map((entry, index) => {
    const named = (name: string, formulas: (string | null)[]) =>
      formulas.flatMap((formula) =>
        formula ? [row(element("span", { className: "detail" }, name), formula)] : [],
      );
    const rows = [
      ...named("implication", [entry.implication]),
      ...named("literals", entry.disjunctions),
      ...named("algebra", [entry.algebra]),
    ];
    return section(
      {
        title: `${entry.clause}.`,
        isCode: true,
        extras: [lineLink(session, entry, String(index))],
      },
      element("div", { className: "notations" }, table([], rows)),
      entry.reason && note(`It is no formula of logic: ${entry.reason}`),
    );
  });
  run.draw(...sections, more, ...notes.map((text) => note(text)));
}
