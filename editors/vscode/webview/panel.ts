// The panel's page: a bar of tabs, the current tab's toolbar, and its result.

import { type Arguments, type View, VIEWS } from "../src/protocol.ts";
import { answers } from "./answers.ts";
import {
  button,
  type Child,
  element,
  findKeyed,
  focusedKey,
  focusNeighbour,
  isPresent,
  keyed,
  note,
  sentence,
} from "./dom.ts";
import * as explanations from "./explanations.ts";
import { facts } from "./facts.ts";
import { connect } from "./host.ts";
import type { Session, Tab } from "./tab.ts";

const TABS: Record<View, Tab> = {
  runQuery: answers,
  model: facts,
  why: explanations.proof,
  sld: explanations.sldTree,
  stages: explanations.stages,
  clark: explanations.completion,
  graph: explanations.graph,
  ground: explanations.ground,
  unify: explanations.unifier,
  verify: explanations.verdict,
};

class Page implements Session {
  private readonly tabs = element("nav", { role: "tablist", ariaLabel: "Views" });
  private readonly toolbar = element("div", { className: "toolbar" });
  private readonly result = element("main", { role: "tabpanel" });
  private readonly announcer = element("div", { className: "announcer", role: "status" });

  private uri: string | undefined;
  private view: View = "runQuery";
  /** Each tab keeps its arguments for as long as the panel shows the same program. */
  private readonly inputs = new Map<View, Arguments>();
  /** The answer or fact whose proof is on show. */
  private origin: { view: View; key: string | undefined } | undefined;
  private running = new AbortController();

  constructor() {
    const cancel = button("Cancel", () => this.cancel());
    const progress = element("div", { className: "progress" }, "Running…", cancel);
    const header = element("header", {}, this.tabs, this.toolbar);
    document.body.append(header, this.result, progress, this.announcer);
    addEventListener("keydown", ({ key }) => {
      if (key !== "Escape") return;
      if (this.result.ariaBusy === "true") this.cancel();
      else this.goBack();
    });
  }

  get input(): Arguments {
    return { ...this.inputs.get(this.view), uri: this.uri };
  }

  show(view: View, input: Arguments): void {
    if (input.uri !== this.uri) this.inputs.clear();
    this.uri = input.uri;
    this.inputs.delete(view);
    this.remember(view, input);
    this.open(view);
    (this.toolbar.querySelector("input") ?? findKeyed(view))?.focus();
  }

  change(input: Arguments): void {
    this.remember(this.view, input);
    void this.load();
  }

  reopen(input: Arguments): void {
    this.change(input);
    this.drawHeader();
  }

  prove(atom: string): void {
    const origin = { view: this.view, key: focusedKey() };
    this.remember("why", { atom });
    this.open("why", origin);
    findKeyed("Back")?.focus();
  }

  async load(keyToFocus?: string): Promise<void> {
    this.running.abort();
    const { signal } = (this.running = new AbortController());
    const draw = (...content: Child[]) => {
      if (!signal.aborted) this.draw(content, keyToFocus);
    };
    this.result.ariaBusy = "true";
    try {
      await TABS[this.view].load(this, { signal, draw });
    } catch (error) {
      draw(
        element("p", { className: "problem", role: "alert" }, sentence((error as Error).message)),
      );
    }
    if (!signal.aborted) this.result.ariaBusy = "false";
  }

  private remember(view: View, input: Arguments): void {
    // The answers and the SLD tree are two views of one goal.
    const twin = view === "runQuery" ? "sld" : view === "sld" ? "runQuery" : undefined;
    if (twin && input.goal) this.inputs.set(twin, { ...this.inputs.get(twin), goal: input.goal });
    this.inputs.set(view, { ...this.inputs.get(view), ...input });
  }

  private open(view: View, origin?: Page["origin"], keyToFocus?: string): void {
    this.view = view;
    this.origin = origin;
    this.result.replaceChildren();
    this.result.ariaLabel = TABS[view].title;
    this.drawHeader();
    void this.load(keyToFocus);
  }

  private goBack(): void {
    if (this.origin) this.open(this.origin.view, undefined, this.origin.key);
  }

  private cancel(): void {
    this.running.abort();
    this.result.ariaBusy = "false";
    const again = button("Run again", () => void this.load());
    this.draw([note("Cancelled."), again]);
    again.focus();
  }

  private drawHeader(): void {
    const focused = focusedKey();
    const views = VIEWS.filter((view) => !TABS[view].onDemand || this.inputs.has(view));
    this.tabs.replaceChildren(...views.map((view) => this.tabButton(view)));
    const back = this.origin && button("Back", () => this.goBack());
    const controls = [back, ...TABS[this.view].toolbar(this)];
    this.toolbar.replaceChildren(...controls.filter(isPresent));
    findKeyed(focused)?.focus();
  }

  private tabButton(view: View): HTMLElement {
    const tab = button(TABS[view].title, () => this.open(view));
    tab.role = "tab";
    tab.ariaSelected = String(view === this.view);
    tab.tabIndex = view === this.view ? 0 : -1;
    tab.onkeydown = ({ key }) => {
      if (key === "ArrowRight") focusNeighbour(tab, "[role=tab]", 1);
      if (key === "ArrowLeft") focusNeighbour(tab, "[role=tab]", -1);
    };
    return keyed(tab, view);
  }

  private draw(content: Child[], keyToFocus?: string): void {
    // The user may be typing in the editor, and must not lose the focus to a redrawn panel.
    const focused = document.hasFocus() ? (keyToFocus ?? focusedKey()) : undefined;
    const { scrollLeft, scrollWidth } = this.result.querySelector("figure") ?? {};
    this.result.replaceChildren(...content.filter(isPresent));
    const figure = this.result.querySelector("figure");
    // A picture of the same width is most likely the same picture, drawn again after an edit.
    if (figure && figure.scrollWidth === scrollWidth) figure.scrollTo({ left: scrollLeft });
    else if (figure) scrollToRoot(figure);
    findKeyed(focused)?.focus({ preventScroll: !keyToFocus });
    this.announcer.textContent = this.result.querySelector("h2")?.textContent ?? "";
  }
}

/** The root is the highest node, and in a lopsided tree it is far from the middle. */
function scrollToRoot(figure: HTMLElement): void {
  const boxes = [...figure.querySelectorAll("text")].map((text) => text.getBoundingClientRect());
  const [root] = boxes.sort((one, other) => one.top - other.top);
  const frame = figure.getBoundingClientRect();
  if (root) figure.scrollBy({ left: root.left + root.width / 2 - frame.left - frame.width / 2 });
}

const page = new Page();
connect((order) => {
  if (order.type === "show") page.show(order.view, order.arguments);
  else void page.load();
});
