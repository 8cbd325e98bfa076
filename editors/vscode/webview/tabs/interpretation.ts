// The tab of an interpretation: atoms of the base are ticked on and off, and the verdicts follow.

import { fileName, type Interpretation } from "../../src/protocol.ts";
import { chip, chips, headline, note, portion, row, section, table, verdict } from "../blocks.ts";
import { button, type Child, element, keyed, list } from "../dom.ts";
import { request, send } from "../host.ts";
import { type Session, type Tab, textField } from "../tab.ts";

/** The atoms of each predicate that are on show at first. */
const FIRST_ATOMS = 16;

export const interpretation: Tab = {
  title: "Interpretation",
  onDemand: true,
  toolbar(session) {
    const { interpretation, structure } = session.input;
    const file = interpretation ?? structure;
    const formula = textField(session, "formula", { label: "A closed formula", prompt: "I ⊨" });
    if (!file) {
      return [textField(session, "atoms", { label: "The true atoms", prompt: "I =" }), formula];
    }
    const leave = () =>
      session.reopen({ interpretation: undefined, structure: undefined, term: undefined });
    return [
      button(fileName(file), pick(structure ? "structure" : "interpretation"), "file"),
      formula,
      structure && textField(session, "term", { label: "A ground term", prompt: "Value of" }),
      button("Close", leave),
    ];
  },

  async load(session, run) {
    const limit = session.input.limit ?? FIRST_ATOMS;
    const result = await request<Interpretation>(
      "interpret",
      { ...session.input, limit },
      run.signal,
    );
    const more = () => session.change({ limit: 4 * limit });
    const [consequences, moreConsequences] = portion(
      session,
      "consequences",
      result.consequences,
      48,
    );
    const apply = () => choose(session, result.consequences);
    run.draw(
      summary(result),
      result.formula && verdict(session, result.formula),
      values(result),
      section(
        { title: "Atoms", detail: "ticked if in I, and underlined if a clause gives them" },
        ...base(session, result),
        result.truncated && button("More atoms", more),
      ),
      section({ title: "Verdicts" }, ...result.verdicts.map((item) => verdict(session, item))),
      section(
        { title: "T_P(I)", extras: [!result.structure && button("Make it I", apply)] },
        consequences.length > 0 ? chips(consequences.map(chip)) : note("It is empty."),
        moreConsequences,
      ),
      induced(session, result),
      ...result.notes.map((text) => note(text)),
      element(
        "p",
        {},
        button("Atoms from a file…", pick("interpretation")),
        " ",
        button("A structure…", pick("structure")),
      ),
    );
  },
};

function pick(argument: "interpretation" | "structure"): () => void {
  return () => send({ type: "chooseInterpretation", argument });
}

function summary({ model, supported, minimal }: Interpretation): HTMLElement {
  if (model === null) return headline(null, "I is not known to be a model");
  if (!model) return headline(false, "I is not a model");
  const phrase = (holds: boolean | null, word: string) =>
    holds === null ? `perhaps ${word}` : holds ? word : `not ${word}`;
  return headline(
    true,
    `I is a model: ${phrase(supported, "supported")}, ${phrase(minimal, "minimal")}`,
  );
}

/** A line of atoms for each predicate. Those without arguments share one. */
function base(session: Session, result: Interpretation): HTMLElement[] {
  const [holding, following] = [new Set(result.atoms), new Set(result.consequences)];
  const tick = (atom: string) => {
    const disabled = result.structure !== null;
    const box = element("input", { type: "checkbox", checked: holding.has(atom), disabled });
    box.onchange = () => {
      if (box.checked) holding.add(atom);
      else holding.delete(atom);
      choose(session, [...holding]);
    };
    const name = element("span", { className: following.has(atom) ? "follows" : "" }, atom);
    return element("li", {}, element("label", {}, keyed(box, `tick ${atom}`), name));
  };
  const lines = new Map<string, HTMLElement[]>();
  for (const { predicate, atom } of result.base) {
    const key = predicate.endsWith("/0") ? "" : predicate;
    const line = lines.get(key) ?? [];
    lines.set(key, line);
    line.push(tick(atom));
  }
  return [...lines.values()].map((line) => list("ul", "chips ticks", line));
}

function choose(session: Session, atoms: string[]): void {
  session.reopen({ atoms: atoms.join(", "), interpretation: undefined });
}

function values({ structure }: Interpretation): Child {
  const rows = structure?.values.map(({ term, value }) => row(term, value)) ?? [];
  return rows.length > 0 && section({ title: "Values" }, table([], rows));
}

function induced(session: Session, { structure }: Interpretation): Child {
  if (!structure) return undefined;
  const [atoms, more] = portion(session, "induced", structure.induced);
  return section(
    { title: "The induced Herbrand interpretation" },
    atoms.length > 0 ? chips(atoms.map(chip)) : note("No atom that was tried is in it."),
    more,
  );
}
