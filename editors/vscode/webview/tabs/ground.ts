// The tab of the Herbrand universe, the Herbrand base and the ground instances.

import type { Grounding } from "../../src/protocol.ts";
import {
  chip,
  chips,
  count,
  note,
  portion,
  portionLimit,
  provable,
  section,
  sourceRow,
  table,
} from "../blocks.ts";
import type { Child } from "../dom.ts";
import { request } from "../host.ts";
import { numberField, type Tab, textField } from "../tab.ts";

export const ground: Tab = {
  title: "Ground",
  onDemand: true,
  toolbar: (session) => [
    textField(session, "goal", { label: "A goal, to add its symbols", prompt: "?-" }),
    numberField(session, "depth", "Depth"),
  ],

  async load(session, run) {
    const input = { ...session.input, limit: portionLimit(session) };
    const result = await request<Grounding>("ground", input, run.signal);
    const part = (
      name: keyof Grounding["totals"],
      [title, noun]: [string, string],
      draw: (items: string[]) => Child,
    ) => {
      const [items, more] = portion(session, name, result[name]);
      const detail = extent(items.length, result.totals[name], noun);
      return section({ title, detail }, draw(items), more);
    };
    const instance = (text: string, index: number) =>
      sourceRow(session, `${text}.`, result.sources[index], String(index));
    run.draw(
      ...result.notes.map((text) => note(text)),
      part("universe", ["Universe", "term"], (terms) => chips(terms.map(chip))),
      part("base", ["Base", "atom"], (atoms) =>
        chips(atoms.map((atom) => provable(session, chip(atom), atom))),
      ),
      part("instances", ["Ground instances", "clause"], (all) => table([], all.map(instance))),
    );
  },
};

function extent(shown: number, total: number | null, noun: string): string {
  // JSON's numbers lose their last digits beyond this.
  if (total === null || !Number.isSafeInteger(total)) return `the first ${count(shown, noun)}`;
  return total === shown ? count(total, noun) : `the first ${shown} of ${count(total, noun)}`;
}
