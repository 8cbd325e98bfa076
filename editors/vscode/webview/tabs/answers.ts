// The tab of a query's answers, with the two strategies side by side where they differ.

import type { Answer, Answers, Strategy } from "../../src/protocol.ts";
import { badge, lineLink, note, problem, provableRow, row, sourceRow, table } from "../blocks.ts";
import { agreement } from "../compare.ts";
import { actionable, button, type Child, element } from "../dom.ts";
import { request } from "../host.ts";
import { type Origin, type Session, type Tab, textField } from "../tab.ts";

const FIRST_LIMIT = 50;

const STRATEGIES: Record<Strategy, string> = {
  logic: "What follows logically",
  prolog: "What Prolog's search finds",
};

export const answers: Tab = {
  title: "Answers",
  toolbar: (session) => [textField(session, "goal", { label: "Goal", prompt: "?-" })],

  async load(session, run) {
    const { goal, strategy } = session.input;
    if (!goal) {
      run.draw(note("Type a goal and press Enter."));
      return;
    }
    const ask = (strategy?: Strategy) =>
      request<Answers>(
        "runQuery",
        { ...session.input, strategy, limit: limitOf(session) },
        run.signal,
      );

    const first = await ask(strategy);
    if (strategy ?? first.strategy === "prolog") {
      run.draw(column(session, first, true));
      return;
    }
    // Prolog's search may use up its whole budget, and the logical answers need not wait for that.
    const interim = setTimeout(() => {
      run.draw(column(session, first, false), note("Comparing with Prolog's search…"));
    }, 150);
    const prolog = await ask("prolog").finally(() => clearTimeout(interim));
    const agreed = agreement(first, prolog);
    if (agreed) {
      run.draw(column(session, first, false), note(agreed));
      return;
    }
    const columns = [first, prolog].map((result) => column(session, result, true));
    const both = element("div", { className: "columns" }, ...columns);
    run.draw(both);
    both.classList.toggle("stacked", columns[0]?.offsetTop !== columns[1]?.offsetTop);
  },
};

function limitOf(session: Session): number {
  return session.input.limit ?? FIRST_LIMIT;
}

function column(session: Session, result: Answers, named: boolean): HTMLElement {
  const limit = limitOf(session);
  const mayHaveMore = result.status === "partial" && result.answers.length >= limit;
  const more = () => session.change({ limit: 2 * limit });
  const isError = result.status === "error";
  const culprit = lineLink(session, result.culprit, result.strategy);
  return element(
    "section",
    { ariaLabel: STRATEGIES[result.strategy] },
    named && element("p", { className: "strategy" }, STRATEGIES[result.strategy]),
    isError && problem(result.reason ?? result.summary, culprit),
    (!isError || result.answers.length > 0) &&
      element("h2", {}, result.summary, badge(result.status)),
    !isError && result.reason && note(result.reason, culprit),
    result.note && note(result.note),
    result.strategy === "prolog" && failureSlice(session, result),
    result.output && element("pre", { className: "output", ariaLabel: "Output" }, result.output),
    answerTable(session, result),
    mayHaveMore && button("More answers", more, `more ${result.strategy}`),
    result.status === "complete" && missingLink(session, result),
    result.undefined.length > 0 && element("h3", {}, "Undefined: neither true nor false"),
    table(
      result.variables,
      result.undefined.map((answer) => row(...cells(result, answer, "undefined"))),
    ),
    backtrace(session, result),
    result.error && element("h3", {}, "The exception, as catch/3 would see it"),
    result.error && element("pre", { className: "exception" }, result.error),
  );
}

/** Logic is not named, so that an atom with a cut can be typed into the next tab too. */
function originOf({ input }: Session, result: Answers): Origin {
  const strategy = result.strategy === "prolog" ? result.strategy : undefined;
  return { goal: input.goal, occurrence: input.occurrence, strategy };
}

/** A query without variables that holds can lack no answer. */
function missingLink(session: Session, result: Answers): Child {
  const { goal = "" } = session.input;
  const hasAnswers = result.answers.length > 0;
  if (hasAnswers && result.variables.length === 0) return undefined;
  const link = (text: string, action: () => void) =>
    actionable(element("a", { role: "link" }, text), `${text} ${result.strategy}`, action);
  const origin = originOf(session, result);
  return element(
    "p",
    { className: "links" },
    !hasAnswers && link("Why not?", () => session.prove(goal, origin)),
    link("An answer is missing", () => session.diagnose({ ...origin, missing: goal })),
  );
}

function failureSlice(session: Session, { slice, cures }: Answers): Child {
  if (!slice) return undefined;
  const rows = slice.map((clause, at) => sourceRow(session, clause.text, clause, `slice ${at}`));
  return element(
    "section",
    { ariaLabel: "Failure slice" },
    element("h3", {}, "This much of the program loops"),
    table([], rows),
    ...cures.map((cure) => note(cure)),
  );
}

function answerTable(session: Session, result: Answers): Child {
  const constrained = result.constraints.some((goals) => goals.length > 0);
  const rows = result.answers.map((answer, index) => {
    const values = cells(result, answer, "true");
    if (constrained) values.push(result.constraints[index]?.join(", ") ?? "");
    const key = `${result.strategy} ${index}`;
    return provableRow(session, result.instances[index] ?? "", {
      cells: values,
      key,
      origin: originOf(session, result),
    });
  });
  return table(constrained ? [...result.variables, "provided that"] : result.variables, rows);
}

/** A query without variables has only its truth to show. */
function cells({ variables }: Answers, answer: Answer, truth: string): string[] {
  return variables.length > 0 ? variables.map((name) => answer[name] ?? "_") : [truth];
}

/** The innermost call needs no link, as the error's own sentence has it. */
function backtrace(session: Session, { backtrace, strategy }: Answers): Child {
  if (backtrace.every(({ line }) => line === null)) return undefined;
  const rows = backtrace.map((call, depth) =>
    sourceRow(session, call.goal, depth > 0 ? call : undefined, `${strategy} call ${depth}`),
  );
  const heading = element("h3", {}, "The calls that were running, innermost first");
  return element("div", { ariaLabel: "Backtrace" }, heading, table([], rows));
}
