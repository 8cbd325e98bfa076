// The tab that checks a program against a specification: the verdict, and then what to mend.

import { fileName, type PredicateVerdict, type Verification } from "../../src/protocol.ts";
import {
  count,
  headline,
  lineLink,
  mark,
  note,
  portion,
  portionLimit,
  prose,
  provableRow,
  row,
  section,
  table,
} from "../blocks.ts";
import { button, element } from "../dom.ts";
import { request, send } from "../host.ts";
import { numberField, type Session, type Tab, textField } from "../tab.ts";

/** So few of each kind that the other kinds are in sight too. */
const EXAMPLES = 3;

const VERDICTS = [
  ["correct", "Correct", "All that the program gives is in I, the specification's meaning."],
  ["complete", "Complete", "The program gives all of I."],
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
    return [
      element("label", {}, "Against", file),
      textField(session, "pred", { label: "Only name/arity" }),
      numberField(session, "depth", "Depth"),
    ];
  },

  async load(session, run) {
    const input = { ...session.input, limit: portionLimit(session) };
    const result = await request<Verification>("verify", input, run.signal);
    const worstFirst = [...result.results].sort((a, b) => Number(a.passed) - Number(b.passed));
    const shown = new Set(result.results.flatMap((own) => own.notes));
    const verdicts = VERDICTS.map(([key, name, meaning]) => row(mark(result[key]), name, meaning));
    run.draw(
      summary(result),
      ...worstFirst.map((own) => predicate(session, own)),
      ...result.notes.filter((text) => !shown.has(text)).map((text) => note(text)),
      section(
        { title: "Verdicts", detail: result.exhaustive ? undefined : "on the cases tried" },
        element("div", { className: "verdicts" }, table([], verdicts)),
      ),
    );
  },
};

function summary({ passed, correct, complete, exhaustive, cases }: Verification): HTMLElement {
  if (correct === false && complete === false) {
    return headline(false, "The program is neither correct nor complete");
  }
  if (correct === false) return headline(false, "The program is not correct: it has wrong answers");
  if (complete === false) return headline(false, "The program is not complete: it misses answers");
  if (!correct || !complete) return headline(null, "The program is not known to be right");
  if (!passed) return headline(false, "The program goes wrong in Prolog");
  if (exhaustive) return headline(true, "The program is correct and complete");
  return headline(true, `No counterexample in ${count(cases, "case")}`);
}

function predicate(session: Session, own: PredicateVerdict): HTMLElement {
  const examples = (kind: string, all: string[], isMissing: boolean) => {
    const [atoms, more] = portion(session, `${own.predicate} ${kind}`, all, EXAMPLES);
    const rows = atoms.map((atom) => {
      const call = own.calls[atom];
      const cells = call ? [atom, `?- ${call}`] : [atom];
      return provableRow(session, atom, { cells, isMissing, origin: { goal: call } });
    });
    return all.length > 0 && element("div", {}, element("h3", {}, kind), table([], rows), more);
  };
  const faults = own.faults.map((fault, index) => {
    const link = lineLink(session, fault, `${own.predicate} ${index}`);
    return element("p", {}, ...prose(fault.message), " ", link);
  });
  const isOpen = own.correct !== false && own.complete !== false && !(own.correct && own.complete);
  const top = element("p", {}, mark(isOpen ? null : own.passed), " ", ...prose(own.summary));
  return element(
    "section",
    { ariaLabel: own.predicate },
    top,
    examples("Wrong: the program says yes, and the specification no", own.wrong, false),
    examples("Missing: the specification says yes", own.missing, true),
    ...faults,
    ...own.prolog.slice(0, EXAMPLES).map(({ message }) => element("p", {}, ...prose(message))),
    ...own.notes.map((text) => note(text)),
  );
}
