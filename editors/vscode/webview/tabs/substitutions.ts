// The tabs that compose two substitutions, and that check one as an answer to a goal.

import type { Answer, AnswerCheck, Composition } from "../../src/protocol.ts";
import { code, headline, note, prose, section, verdict } from "../blocks.ts";
import { element, list } from "../dom.ts";
import { request } from "../host.ts";
import { loadListing } from "../listing.ts";
import { choice, type Tab, textField } from "../tab.ts";

export const compose: Tab = {
  title: "Compose",
  onDemand: true,
  toolbar: (session) => [
    textField(session, "left", { label: "First substitution", prompt: "θ", live: true }),
    textField(session, "right", { label: "Second substitution", prompt: "σ", live: true }),
    textField(session, "term", { label: "A term to apply θσ to", live: true }),
    choice(session, "format", "Format", { json: "Steps", latex: "LaTeX" }),
  ],

  async load(session, run) {
    const { input } = session;
    if (!input.left || !input.right) {
      run.draw(note("Type two substitutions, such as `X = f(Y), Y = Z` and `Y = b, Z = Y`."));
      return;
    }
    if (input.format === "latex") return loadListing("compose", "latex", session, run);
    const { composition, steps, instance } = await request<Composition>(
      "compose",
      input,
      run.signal,
    );
    const items = steps.map(({ account, bindings }) =>
      element(
        "li",
        {},
        element("p", { className: "note" }, ...prose(account)),
        code(written(bindings)),
      ),
    );
    run.draw(
      element("h2", { className: "headline" }, "θσ =", code(written(composition))),
      instance && element("p", {}, "It makes the term ", code(instance)),
      section({ title: "Steps" }, list("ol", "steps derivation", items)),
    );
  },
};

export const answerCheck: Tab = {
  title: "Check",
  onDemand: true,
  toolbar: (session) => [
    textField(session, "goal", { label: "Goal", prompt: "?-" }),
    textField(session, "answer", { label: "Answer", prompt: "θ" }),
  ],

  async load(session, run) {
    if (!session.input.goal || !session.input.answer) {
      run.draw(note("Type an answer to the goal, such as `X = f(a)` or `true`, and press Enter."));
      return;
    }
    const result = await request<AnswerCheck>("checkAnswer", session.input, run.signal);
    const phrase = (holds: boolean | null, word: string) =>
      holds === null ? `not known to be ${word}` : holds ? word : `not ${word}`;
    const link = Boolean(result.correct) === Boolean(result.computed) ? " and" : ", but";
    const words = `${phrase(result.correct, "correct")}${link} ${phrase(result.computed, "computed")}`;
    run.draw(
      headline(result.correct, `The answer is ${words}`),
      ...result.verdicts.map((item) => verdict(session, item)),
      ...result.notes.map((text) => note(text)),
    );
  },
};

function written(bindings: Answer): string {
  const equations = Object.entries(bindings).map(([name, value]) => `${name} = ${value}`);
  return `{${equations.join(", ")}}`;
}
