// The panel's page: a bar of tabs, the current tab's toolbar, and its result.

import { type Arguments, type PanelState, type View, VIEWS } from "../src/protocol.ts";
import { note, problem } from "./blocks.ts";
import {
  button,
  type Child,
  element,
  findKeyed,
  focusedKey,
  focusNeighbour,
  isPresent,
  keyed,
} from "./dom.ts";
import { connect, type Order, savedState, saveState } from "./host.ts";
import type { Origin, Session } from "./tab.ts";
import { TABS } from "./tabs.ts";

/** The answers and the SLD tree are two views of one goal. */
const GOAL_VIEWS: View[] = ["runQuery", "sld"];

const NO_ORIGIN: Origin = { goal: undefined, occurrence: undefined, strategy: undefined };

class Page implements Session {
  private readonly tabs = element("nav", { role: "tablist", ariaLabel: "Views" });
  private readonly toolbar = element("div", { className: "toolbar" });
  private readonly result = element("main", { role: "tabpanel" });
  private readonly announcer = element("div", { className: "announcer", role: "status" });

  private state: PanelState = { view: "runQuery", inputs: {}, cancelled: [] };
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
    return { ...this.state.inputs[this.state.view], uri: this.state.uri };
  }

  get room(): { width: number; height: number } {
    return { width: this.result.offsetWidth, height: this.result.offsetHeight };
  }

  restore(state: PanelState): void {
    this.state = state;
    this.open(state.view);
  }

  obey(order: Order): void {
    const { inputs } = this.state;
    switch (order.type) {
      case "show":
        this.show(order.view, order.arguments);
        if (order.takeFocus) this.toolbar.querySelector("input")?.focus();
        return;
      case "refresh":
        void this.load();
        return;
      case "fileMoved":
        if (this.state.uri === order.from) this.state.uri = order.to;
        if (inputs.verify?.against === order.from) inputs.verify.against = order.to;
        break;
      case "queryEdited":
        if (inputs.runQuery?.goal === order.from) this.remember("runQuery", order.to);
        break;
    }
    // A refresh follows each of these.
    saveState(this.state);
    this.drawHeader();
  }

  change(input: Arguments): void {
    this.remember(this.state.view, input);
    void this.load();
  }

  reopen(input: Arguments): void {
    this.change(input);
    this.drawHeader();
  }

  prove(atom: string, origin: Origin = {}): void {
    this.follow("why", { ...NO_ORIGIN, ...origin, atom });
  }

  diagnose(symptom: Arguments): void {
    // A counterexample of a verification brings its specification along.
    const against = this.input.against ?? this.state.inputs.diagnose?.against;
    const fresh = { ...NO_ORIGIN, wrong: undefined, missing: undefined, against };
    this.follow("diagnose", { ...fresh, ...symptom });
  }

  /** Goes on to another tab, from which Back returns. */
  private follow(view: View, input: Arguments): void {
    const origin = { view: this.state.view, key: focusedKey() };
    this.remember(view, input);
    this.open(view, origin);
    findKeyed("Back")?.focus();
  }

  private show(view: View, input: Arguments): void {
    if (input.uri !== this.state.uri)
      this.state = { uri: input.uri, view, inputs: {}, cancelled: [] };
    this.state.inputs[view] = {};
    this.remember(view, input);
    this.open(view);
  }

  /** Any change ends a cancellation, and any but a fold makes another picture. */
  private remember(view: View, input: Arguments): void {
    const { state } = this;
    const update = (view: View, input: Arguments) => {
      state.inputs[view] = { ...state.inputs[view], window: undefined, ...input };
      state.cancelled = state.cancelled.filter((other) => other !== view);
    };
    const { goal, occurrence } = input;
    for (const twin of goal && GOAL_VIEWS.includes(view) ? GOAL_VIEWS : []) {
      const old = state.inputs[twin];
      if (old?.goal === goal && old?.occurrence === occurrence) continue;
      update(twin, { goal, occurrence, picks: undefined });
    }
    update(view, input);
  }

  private open(view: View, origin?: Page["origin"], keyToFocus?: string): void {
    this.state.view = view;
    this.origin = origin;
    this.result.replaceChildren();
    this.result.ariaLabel = TABS[view].title;
    this.drawHeader();
    void this.load(keyToFocus);
  }

  private async load(keyToFocus?: string): Promise<void> {
    saveState(this.state);
    this.running.abort();
    const { signal } = (this.running = new AbortController());
    const draw = (...content: Child[]) => {
      if (!signal.aborted) this.draw(content, keyToFocus);
    };
    if (this.state.cancelled.includes(this.state.view)) {
      draw(
        note("Cancelled."),
        button("Run again", () => this.change({})),
      );
    } else {
      this.result.ariaBusy = "true";
      await TABS[this.state.view]
        .load(this, { signal, draw })
        .catch((error: unknown) => draw(problem((error as Error).message)));
    }
    if (!signal.aborted) this.result.ariaBusy = "false";
  }

  private goBack(): void {
    if (this.origin) this.open(this.origin.view, undefined, this.origin.key);
  }

  private cancel(): void {
    this.state.cancelled.push(this.state.view);
    void this.load("Run again");
  }

  private drawHeader(): void {
    const { view: current, inputs } = this.state;
    const focused = focusedKey();
    const views = VIEWS.filter((view) => !TABS[view].onDemand || inputs[view]);
    this.tabs.replaceChildren(...views.map((view) => this.tabButton(view)));
    const back = this.origin && button("Back", () => this.goBack());
    const controls = [back, ...TABS[current].toolbar(this)];
    this.toolbar.replaceChildren(...controls.filter(isPresent));
    findKeyed(focused)?.focus();
  }

  private tabButton(view: View): HTMLElement {
    const tab = button(TABS[view].title, () => this.open(view));
    tab.role = "tab";
    tab.ariaSelected = String(view === this.state.view);
    tab.tabIndex = view === this.state.view ? 0 : -1;
    tab.onkeydown = ({ key }) => {
      if (key === "ArrowRight") focusNeighbour(tab, "[role=tab]", 1);
      if (key === "ArrowLeft") focusNeighbour(tab, "[role=tab]", -1);
    };
    return keyed(tab, view);
  }

  private draw(content: Child[], keyToFocus?: string): void {
    const focused = document.hasFocus() ? (keyToFocus ?? focusedKey()) : undefined;
    this.result.replaceChildren(...content.filter(isPresent));
    findKeyed(focused)?.focus({ preventScroll: !keyToFocus });
    this.announcer.textContent = this.result.querySelector("h2, .caption")?.textContent ?? "";
  }
}

const page = new Page();
connect((order) => page.obey(order));
const state = savedState();
if (state) page.restore(state);
