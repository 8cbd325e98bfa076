// The tab that unifies two terms: the outcome, and then the steps to it.

import type { Unification } from "../../src/protocol.ts";
import { badge, chip, chips, code, count, headline, note, section } from "../blocks.ts";
import { type Child, element, list } from "../dom.ts";
import { request } from "../host.ts";
import { loadListing } from "../listing.ts";
import { choice, type Tab, textField } from "../tab.ts";

export const unify: Tab = {
  title: "Unify",
  onDemand: true,
  toolbar: (session) => [
    textField(session, "left", { label: "First term", live: true }),
    textField(session, "right", { label: "Second term", prompt: "=", live: true }),
    choice(session, "format", "Format", { json: "Steps", latex: "LaTeX" }),
  ],

  async load(session, run) {
    const { input } = session;
    if (!input.left || !(input.right ?? input.left.startsWith("{"))) {
      run.draw(
        note("Type two terms, such as `f(X, b)` and `f(g(Y), Y)`."),
        note("Or type a set in the first field, such as `{p(X, Y), p(a, Z), p(Z, W)}`."),
      );
      return;
    }
    if (input.format === "latex") return loadListing("unify", "latex", session, run);
    const result = await request<Unification>("unify", input, run.signal);
    const detail = "each works on the first equation";
    run.draw(
      ...outcome(result),
      result.truncated && note("Some steps, or the ends of some terms, are too large to show."),
      section(
        { title: count(result.steps.length, "step"), detail },
        list("ol", "steps", result.steps.map(step)),
      ),
    );
  },
};

function outcome({ mgu, instance, reason, steps }: Unification): Child[] {
  if (mgu) {
    const bindings = Object.entries(mgu).map(([name, value]) => `${name} = ${value}`);
    const entry = (term: string, value: Child) => [
      element("dt", {}, term),
      element("dd", {}, value),
    ];
    const unifier = bindings.length > 0 ? chips(bindings.map(chip)) : "empty, as they are the same";
    return [
      headline(true, "The terms unify"),
      element(
        "dl",
        {},
        ...entry("Most general unifier", unifier),
        ...entry("Common instance", code(instance ?? "")),
      ),
    ];
  }
  const account = steps.find(({ rule }) => rule === reason)?.account;
  const cause = reason === "clash" ? "Two symbols clash" : "No finite term contains itself";
  return [
    headline(false, "The terms do not unify"),
    element("p", {}, account ? `${cause}: ${account}.` : `${cause}.`),
    reason === "occurs-check" &&
      note("Most Prolog systems leave out this occurs check, and may answer otherwise."),
  ];
}

function step({ rule, equations, account }: Unification["steps"][number]): HTMLElement {
  return element(
    "li",
    {},
    list("div", "equations", equations.map(code)),
    element("p", { className: "note" }, badge(rule), " ", account),
  );
}
