// What a tab of the panel is, and the controls from which its toolbar is made.

import type { Arguments } from "../src/protocol.ts";
import { button, type Child, element, keyed } from "./dom.ts";

export interface Tab {
  title: string;
  /** Whether it is in the tab bar only once a command has opened it. */
  onDemand?: boolean;
  toolbar(session: Session): Child[];
  /** Asks the server and draws the result. It runs again after every edit. */
  load(session: Session, run: Run): Promise<void>;
}

/** A tab's hold on the panel. */
export interface Session {
  /** The tab's arguments as they are now. */
  readonly input: Arguments;
  /** The pixels that a result can fill without scrolling. */
  readonly room: { width: number; height: number };
  /** Changes some arguments and loads again. */
  change(input: Arguments): void;
  /** The same, for a change that the toolbar must show too. */
  reopen(input: Arguments): void;
  prove(atom: string, origin?: Origin): void;
  diagnose(symptom: Origin & Pick<Arguments, "wrong" | "missing">): void;
}

/** The query that an atom answers, and by which strategy. */
export type Origin = Pick<Arguments, "goal" | "occurrence" | "strategy">;

export interface Run {
  signal: AbortSignal;
  draw(...content: Child[]): void;
}

type NameOf<Value> = {
  [Name in keyof Arguments]-?: Value extends Arguments[Name] ? Name : never;
}[keyof Arguments];

interface TextOptions {
  label: string;
  prompt?: string;
  live?: boolean;
  /** The argument's value while the field is empty, if it then has one. */
  empty?: string;
}

/** A line of Prolog text, which takes effect on Enter or, if `live`, on every key. */
export function textField(
  session: Session,
  name: NameOf<string>,
  { label, prompt, live, empty }: TextOptions,
): HTMLElement {
  const input = element("input", {
    value: session.input[name] ?? "",
    placeholder: label,
    ariaLabel: label,
    spellcheck: false,
  });
  const apply = () => session.change({ [name]: input.value.trim() || empty, limit: undefined });
  input.oninput = live ? apply : null;
  input.onkeydown = (event) => {
    if (event.key === "Enter") apply();
  };
  return element("label", { className: "field" }, prompt, keyed(input, name));
}

export function numberField(session: Session, name: NameOf<number>, label: string): HTMLElement {
  const input = element("input", { type: "number", min: "1", placeholder: "auto" });
  input.value = String(session.input[name] ?? "");
  input.onchange = () => {
    if (input.reportValidity()) session.change({ [name]: input.valueAsNumber || undefined });
  };
  return element("label", {}, label, keyed(input, name));
}

/** One of a few values. The first is the default. */
export function choice<Name extends "format" | "select" | "kind">(
  session: Session,
  name: Name,
  label: string,
  options: Partial<Record<NonNullable<Arguments[Name]>, string>>,
): HTMLElement {
  const select = element("select", { ariaLabel: label, title: label });
  for (const [value, text] of Object.entries(options as Record<string, string>)) {
    select.add(new Option(text, value, false, value === session.input[name]));
  }
  select.onchange = () => session.change({ [name]: select.value });
  return keyed(select, name);
}

/** One of a few variants of a view, each with its arguments. The first is the default. */
export function variants(
  session: Session,
  label: string,
  options: Record<string, Arguments>,
): HTMLElement {
  const names = (input: Arguments) => Object.keys(input) as (keyof Arguments)[];
  const isSet = (input: Arguments) =>
    names(input).every((name) => session.input[name] !== undefined);
  const current = Object.entries(options).findLast(([, input]) => isSet(input))?.[0];
  const select = element("select", { ariaLabel: label, title: label });
  for (const text of Object.keys(options))
    select.add(new Option(text, text, false, text === current));
  const unset = Object.values(options)
    .flatMap(names)
    .map((name) => [name, undefined] as const);
  select.onchange = () =>
    session.reopen({ ...Object.fromEntries(unset), ...options[select.value] });
  return keyed(select, label);
}

export function checkbox(
  session: Session,
  name: NameOf<boolean>,
  label: string,
  byDefault: boolean,
): HTMLElement {
  const input = element("input", { type: "checkbox", checked: session.input[name] ?? byDefault });
  input.onchange = () => session.change({ [name]: input.checked });
  return element("label", {}, keyed(input, name), label);
}

/** Leads from one predicate back to the whole program. */
export function allPredicatesButton(session: Session): Child {
  if (!session.input.pred) return undefined;
  return button("All predicates", () => session.reopen({ pred: undefined, limit: undefined }));
}
