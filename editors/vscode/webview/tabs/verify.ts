// The tab that checks a program against a specification: the verdict, and then what to mend.

import { fileName, type Verification } from "../../src/protocol.ts";
import {
  headline,
  mark,
  note,
  portion,
  portionLimit,
  provableRow,
  row,
  section,
  sourceRow,
  table,
} from "../blocks.ts";
import { button, element } from "../dom.ts";
import { request, send } from "../host.ts";
import { numberField, type Tab } from "../tab.ts";

/** So few of each kind that the other kinds are in sight too. */
const EXAMPLES = 4;

const VERDICTS = [
  ["correct", "Correct", "All that the program proves is in I."],
  ["complete", "Complete", "The program proves all of I."],
  ["model", "Model", "Every clause is true in I."],
  ["supported", "Supported", "T_P(I) = I."],
] as const;

export const verify: Tab = {
  title: "Verify",
  onDemand: true,
  toolbar(session) {
    const choose = () => send({ type: "chooseSpecification" });
    const file = button(fileName(session.input.against ?? ""), choose, "against");
    file.title = "Choose another specification";
    return [element("label", {}, "Against", file), numberField(session, "depth", "Depth")];
  },

  async load(session, run) {
    const input = { ...session.input, limit: portionLimit(session) };
    const result = await request<Verification>("verify", input, run.signal);
    const evidence = <Item>(
      title: string,
      detail: string,
      all: Item[],
      draw: (item: Item, index: number) => HTMLElement,
    ) => {
      const [items, more] = portion(session, title, all, EXAMPLES);
      return all.length > 0 && section({ title, detail }, table([], items.map(draw)), more);
    };
    const verdicts = VERDICTS.map(([key, name, meaning]) => row(mark(result[key]), name, meaning));
    run.draw(
      summary(result),
      ...result.notes.map((text) => note(text)),
      evidence("Wrong", "proved, but not intended", result.wrong, (atom) =>
        provableRow(session, atom),
      ),
      evidence(
        "Clauses at fault",
        "the body is intended, but the head is not",
        result.violations,
        (clause, index) => sourceRow(session, `${clause.instance}.`, clause, String(index)),
      ),
      evidence("Missing", "intended, but not proved", result.missing, (atom) =>
        provableRow(session, atom, { hint: "why not?" }),
      ),
      evidence(
        "Unsupported",
        "intended, but no clause gives them from intended atoms",
        result.unsupported,
        (atom) => row(atom),
      ),
      section(
        { title: "Verdicts" },
        element("div", { className: "verdicts" }, table([], verdicts)),
      ),
    );
  },
};

function summary({ correct, complete, depth }: Verification): HTMLElement {
  const phrase = (holds: boolean | null, word: string) => {
    if (holds === null) return `not known to be ${word}`;
    if (!holds) return `not ${word}`;
    return depth === null ? word : `${word} to depth ${depth}`;
  };
  if (correct === false && complete === false) {
    return headline(false, "The program is neither correct nor complete");
  }
  const link = Boolean(correct) === Boolean(complete) ? " and" : ", but";
  const holds = correct === false || complete === false ? false : correct && complete;
  return headline(
    holds,
    `The program is ${phrase(correct, "correct")}${link} ${phrase(complete, "complete")}`,
  );
}
