// What the server's view commands take and return, and what the panel and its host say to each other.

/** Each is a command of the server, after `herbrand.`. */
export const VIEWS = [
  "runQuery",
  "model",
  "why",
  "diagnose",
  "sld",
  "stages",
  "clark",
  "graph",
  "ground",
  "interpret",
  "lattice",
  "unify",
  "compose",
  "checkAnswer",
  "verify",
] as const;

export type View = (typeof VIEWS)[number];

export function commandOf(view: View): string {
  return `herbrand.${view}`;
}

/** The arguments of all views: each reads those that it needs. */
export interface Arguments {
  uri?: string;
  goal?: string;
  /** Set if the goal is a directive of the file: which of those with its text it is. */
  occurrence?: number;
  strategy?: Strategy;
  limit?: number;
  pred?: string;
  filter?: string;
  atom?: string;
  /** A proof is listed as numbered steps. */
  derivation?: boolean;
  wrong?: string;
  missing?: string;
  /** The user's reply to each question of a diagnosis, by its id. */
  replies?: Record<string, Reply>;
  select?: "leftmost" | "rightmost";
  /** Each names a node of an SLD tree and the goal to resolve there, as `1.2=3`. */
  picks?: string[];
  clauses?: boolean;
  unifiers?: boolean;
  captions?: boolean;
  depth?: number;
  left?: string;
  right?: string;
  /** A substitution for the goal. */
  answer?: string;
  /** An interpretation: its true atoms, or the URI of a file of them or of a structure. */
  atoms?: string;
  interpretation?: string;
  structure?: string;
  formula?: string;
  term?: string;
  kind?: "all" | "minimal" | "supported" | "stable";
  from?: string;
  down?: boolean;
  ground?: boolean;
  stepwise?: boolean;
  notations?: boolean;
  against?: string;
  format?: Format;
  spaced?: boolean;
  window?: PictureWindow;
  /** How many items each list of a tab shows, where the user has asked for more. */
  shown?: Record<string, number>;
}

/** The room for a picture, and the folds in it that the user has clicked. */
export interface PictureWindow {
  width: number;
  height: number;
  toggled: string[];
}

export interface WrittenQuery {
  goal: string;
  occurrence: number | undefined;
}

export type Strategy = "logic" | "prolog";
export type Format = "json" | "text" | "svg" | "latex" | "tptp";

/** The value of each variable. */
export type Answer = Record<string, string>;

export interface Answers {
  status: "complete" | "partial" | "error";
  strategy: Strategy;
  summary: string;
  variables: string[];
  answers: Answer[];
  /** For each answer, the goals such as `dif(A, b)` that its variables must still satisfy. */
  constraints: string[][];
  /** For each answer, the goal with its values. */
  instances: string[];
  undefined: Answer[];
  output: string;
  endless: boolean;
  reason: string | null;
  error: string | null;
  culprit: Source | null;
  /** With an error: the running calls, innermost first. */
  backtrace: (Source & { goal: string })[];
  note: string | null;
  /** Where Prolog loops: a part of the program in which it still does. */
  slice: SliceClause[] | null;
  /** The changes that are proved to end that search, as sentences. */
  cures: string[];
}

export interface SliceClause extends Source {
  text: string;
  /** The pieces of its source that stay. Lines and characters count from 1. */
  kept: { line: number; column: number; end_line: number; end_column: number }[];
}

export type Reply = "yes" | "no" | "unsure";

export interface Diagnosis {
  status: "asking" | "found" | "no-symptom" | "undecided";
  summary: string;
  exchanges: { id: string; text: string; reply: Reply; by: "user" | "specification" }[];
  /** How many replies the specification gave, listed or not. */
  specified: number;
  question: { id: string; text: string } | null;
  fault: (Source & { clauses: (Source & { text: string })[] }) | null;
  notes: string[];
}

export interface Model {
  predicates: Relation[];
}

export interface Relation {
  predicate: string;
  status: "complete" | "partial" | "unknown";
  summary: string;
  count: number;
  /** How many of them pass the filter. */
  matches?: number;
  /** More facts are known, and pass the filter, than are listed. */
  truncated: boolean;
  facts: string[];
  /** The atoms that hold where their constraints do. `text` has both, as a rule. */
  conditional: { atom: string; constraints: string[]; satisfiable: boolean; text: string }[];
  undefined: string[];
  reason: string | null;
  /** How the facts were chosen, for a relation that needs an input. */
  choice?: string;
  examples: Example[];
  /** Where the calls of the examples come from. */
  caption?: string;
  note: string | null;
}

/** A call as Prolog runs it. */
export interface Example {
  goal: string;
  result: string;
  output: string;
  note: string | null;
}

export interface Completion {
  formulas: {
    predicate: string;
    parts: Row[];
    clauses: number;
    steps?: { title: string; rows: Row[] }[];
  }[];
  equality: string[];
  notes: string[];
}

export interface Notations {
  clauses: (Source & {
    clause: string;
    implication: string | null;
    disjunctions: string[];
    algebra: string | null;
    reason: string | null;
  })[];
  notes: string[];
}

/** A line of Prolog or of logic, with the clause that it comes from. */
export interface Row extends Source {
  text: string;
}

/** A yes or a no with its reason, or null if it was not decided. */
export interface Verdict {
  name: string;
  holds: boolean | null;
  reason: string;
  evidence: Row[];
}

export interface Interpretation {
  atoms: string[];
  consequences: string[];
  model: boolean | null;
  supported: boolean | null;
  minimal: boolean | null;
  verdicts: Verdict[];
  base: { predicate: string; atom: string }[];
  truncated: boolean;
  formula: Verdict | null;
  structure: {
    domain: string[];
    values: { term: string; value: string }[];
    induced: string[];
  } | null;
  notes: string[];
}

export interface Composition {
  composition: Answer;
  steps: { rule: string; account: string; bindings: Answer }[];
  instance: string | null;
}

export interface AnswerCheck {
  correct: boolean | null;
  computed: boolean | null;
  verdicts: Verdict[];
  notes: string[];
}

export interface Grounding {
  universe: string[];
  base: string[];
  instances: string[];
  sources: Source[];
  totals: Record<"universe" | "base" | "instances", number | null>;
  notes: string[];
}

export interface Unification {
  mgu: Record<string, string> | null;
  instance: string | null;
  steps: { rule: string; equations: string[]; account: string }[];
  reason: "clash" | "occurs-check" | null;
  truncated: boolean;
}

/** A verdict is null if it was not decided. */
export interface Verification {
  passed: boolean;
  correct: boolean | null;
  complete: boolean | null;
  model: boolean | null;
  supported: boolean | null;
  /** Whether whole relations were compared. If not, what holds is known only of the cases. */
  exhaustive: boolean;
  cases: number;
  results: PredicateVerdict[];
  notes: string[];
}

export interface PredicateVerdict {
  predicate: string;
  passed: boolean;
  correct: boolean | null;
  complete: boolean | null;
  summary: string;
  wrong: string[];
  missing: string[];
  /** The call that shows a counterexample, where the atom itself may not. */
  calls: Record<string, string>;
  faults: (Source & { message: string })[];
  prolog: { message: string }[];
  notes: string[];
}

/** A view in one of the formats. */
export interface Rendering {
  text: string;
  links: (Place & { row: number })[];
  /** The URI of each `data-file` in an SVG. */
  files?: Record<string, string>;
}

export interface Place {
  uri: string;
  /** From 1. */
  line: number;
}

/** A place, or none for what has no clause. */
export interface Source {
  uri?: string;
  line: number | null;
}

/** All that the panel needs to come back after a reload of the window. */
export interface PanelState {
  uri?: string;
  view: View;
  /** Each tab keeps its arguments for as long as the panel shows the same program. */
  inputs: Partial<Record<View, Arguments>>;
  /** These tabs do not run again until the user asks. */
  cancelled: View[];
}

export type ToPanel =
  | { type: "show"; view: View; arguments: Arguments; takeFocus: boolean }
  | { type: "refresh" }
  | { type: "fileMoved"; from: string; to: string }
  | { type: "queryEdited"; from: string; to: WrittenQuery }
  | { type: "result"; id: number; result: unknown }
  | { type: "failure"; id: number; message: string };

export type ToHost =
  | { type: "ready" }
  | { type: "state"; state: PanelState }
  | { type: "request"; id: number; view: View; arguments: Arguments }
  | { type: "cancel"; id: number }
  | { type: "reveal"; place: Place }
  | { type: "copy"; text: string }
  | { type: "chooseSpecification" }
  | { type: "chooseOracle" }
  | { type: "chooseInterpretation"; argument: "interpretation" | "structure" }
  | { type: "savePicture"; name: string; svg: string };

export function fileName(uri: string): string {
  return decodeURIComponent(uri.replace(/.*[/:]/, ""));
}
