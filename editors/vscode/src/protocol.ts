// What the server's view commands take and return, and what the panel and its host say to each other.

/** Each is a command of the server, after `herbrand.`. */
export const VIEWS = [
  "runQuery",
  "model",
  "why",
  "sld",
  "stages",
  "clark",
  "graph",
  "ground",
  "unify",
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
  strategy?: Strategy;
  limit?: number;
  pred?: string;
  filter?: string;
  atom?: string;
  select?: "leftmost" | "rightmost";
  depth?: number;
  left?: string;
  right?: string;
  against?: string;
  format?: Format;
}

export type Strategy = "logic" | "prolog";
export type Format = "text" | "svg" | "latex" | "tptp";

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
  note: string | null;
}

export interface Model {
  predicates: Relation[];
}

export interface Relation {
  predicate: string;
  status: "complete" | "partial" | "unknown";
  summary: string;
  /** More facts are known, and pass the filter, than are listed. */
  truncated: boolean;
  facts: string[];
  undefined: string[];
  reason: string | null;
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

export type ToPanel =
  | { type: "show"; view: View; arguments: Arguments }
  | { type: "refresh" }
  | { type: "result"; id: number; result: unknown }
  | { type: "failure"; id: number; message: string };

export type ToHost =
  | { type: "ready" }
  | { type: "request"; id: number; view: View; arguments: Arguments }
  | { type: "cancel"; id: number }
  | { type: "reveal"; place: Place }
  | { type: "savePicture"; name: string; svg: string };
