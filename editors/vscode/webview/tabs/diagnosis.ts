// The tab that leads from a wrong or a missing answer to the clause at fault, question by question.

import { type Diagnosis, fileName, type Reply } from "../../src/protocol.ts";
import { lineLink, note, prose } from "../blocks.ts";
import { button, type Child, element, findKeyed } from "../dom.ts";
import { request, send } from "../host.ts";
import { type Session, type Tab, textField } from "../tab.ts";

const REPLIES: Record<Reply, string> = { yes: "Yes", no: "No", unsure: "Not sure" };

export const diagnosis: Tab = {
  title: "Diagnosis",
  onDemand: true,
  toolbar(session) {
    const { against, wrong } = session.input;
    const choose = () => send({ type: "chooseOracle" });
    const file = button(against ? fileName(against) : "Specification…", choose, "against");
    file.title = "Choose a specification, which answers the questions that it can";
    return [
      wrong === undefined
        ? textField(session, "missing", { label: "The missing answer", prompt: "Missing" })
        : textField(session, "wrong", { label: "The wrong answer", prompt: "Wrong", empty: "" }),
      file,
      against && button("Ask me instead", () => session.reopen({ against: undefined })),
    ];
  },

  async load(session, run) {
    const { wrong, missing } = session.input;
    if (!wrong && !missing) {
      run.draw(note("Type the answer, as an atom, and press Enter."));
      return;
    }
    const result = await request<Diagnosis>("diagnose", session.input, run.signal);
    const isAsking = result.status === "asking";
    run.draw(
      !isAsking && verdict(session, result),
      question(session, result),
      isAsking && note(result.summary),
      history(session, result),
    );
    // After the last reply the buttons are gone, and the keyboard goes on from the clause.
    if (document.hasFocus() && document.activeElement === document.body) {
      (findKeyed("Yes") ?? findKeyed("clause fault"))?.focus();
    }
  },
};

function verdict(session: Session, { summary, fault, notes }: Diagnosis): HTMLElement {
  const clauses = (fault?.clauses ?? []).map((clause, index) =>
    element(
      "p",
      {},
      ...prose(clause.text),
      " ",
      lineLink(session, clause, index ? `or ${index}` : "fault"),
    ),
  );
  const link = clauses.length === 0 && lineLink(session, fault, "fault");
  return element(
    "section",
    { ariaLabel: "Verdict" },
    element("h2", { className: "sentence" }, ...prose(summary), " ", link),
    ...clauses,
    ...notes.map((text) => note(text)),
  );
}

function question(session: Session, { question }: Diagnosis): Child {
  if (!question) return undefined;
  const buttons = Object.entries(REPLIES).map(([reply, label]) =>
    button(label, () => {
      session.change({ replies: { ...session.input.replies, [question.id]: reply as Reply } });
    }),
  );
  return element(
    "section",
    { ariaLabel: "Question" },
    element("h2", { className: "sentence" }, ...prose(question.text)),
    element("div", { className: "replies" }, ...buttons),
  );
}

/** The latest first. A reply can be taken back, and its question then comes again. */
function history(session: Session, { exchanges, specified }: Diagnosis): Child {
  if (exchanges.length === 0) return undefined;
  const items = exchanges.toReversed().map(({ id, text, reply, by }) => {
    const others = Object.entries(session.input.replies ?? {}).filter(([other]) => other !== id);
    const undo = () => session.change({ replies: Object.fromEntries(others) });
    return element(
      "p",
      {},
      ...prose(text),
      " ",
      element("strong", {}, REPLIES[reply]),
      " ",
      by === "user" ? button("Undo", undo, `undo ${id}`) : "says the specification",
    );
  });
  const unlisted = specified - exchanges.filter(({ by }) => by !== "user").length;
  return element(
    "section",
    { ariaLabel: "Replies", className: "history" },
    element("h3", {}, "Replies so far"),
    ...items,
    unlisted > 0 && note(`The specification answered ${unlisted} more.`),
  );
}
