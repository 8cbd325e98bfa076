// The tabs that show a picture, or the same as text.

import type { Arguments, View } from "../../src/protocol.ts";
import { note } from "../blocks.ts";
import { button, type Child } from "../dom.ts";
import { loadListing } from "../listing.ts";
import { loadPicture } from "../picture.ts";
import {
  checkbox,
  choice,
  numberField,
  type Session,
  type Tab,
  textField,
  variants,
} from "../tab.ts";

export const proof = pictureTab("why", {
  title: "Proof",
  missing: ({ atom }) => !atom && "Click an answer or a fact, or type an atom and press Enter.",
  hasLatex: true,
  controls: (session) => [
    textField(session, "atom", { label: "Atom", prompt: "Why" }),
    checkbox(session, "derivation", "Numbered", false),
  ],
});

export const sldTree = pictureTab("sld", {
  title: "SLD tree",
  hasLatex: true,
  missing: ({ goal }) => !goal && "Type a goal and press Enter.",
  controls: (session) => [
    textField(session, "goal", { label: "Goal", prompt: "?-" }),
    choice(session, "select", "Selected goal", { leftmost: "Leftmost", rightmost: "Rightmost" }),
    numberField(session, "depth", "Depth"),
    session.input.picks && button("Undo picks", () => session.reopen({ picks: undefined })),
  ],
  details: (session) => [
    checkbox(session, "unifiers", "Unifiers", true),
    checkbox(session, "clauses", "Clauses", false),
  ],
});

export const stages = pictureTab("stages", {
  title: "Stages",
  smallest: 0.9,
  hasLatex: true,
  controls: (session) => [
    variants(session, "Start", {
      Upwards: {},
      "Ground sets": { ground: true },
      Downwards: { down: true },
      "From atoms": { from: "" },
    }),
    session.input.from !== undefined &&
      textField(session, "from", { label: "Atoms, such as p, q(a)", prompt: "I₀ =", empty: "" }),
    numberField(session, "limit", "Stages"),
  ],
});

export const models: Tab = {
  ...pictureTab("lattice", {
    title: "Models",
    controls: (session) => [
      choice(session, "kind", "Kind", {
        all: "All",
        minimal: "Minimal",
        supported: "Supported",
        stable: "Stable",
      }),
      textField(session, "pred", { label: "Only this predicate" }),
      numberField(session, "limit", "Models"),
    ],
  }),
  onDemand: true,
};

export const graph = pictureTab("graph", { title: "Graph" });

interface PictureTab {
  title: string;
  /** The scale that it is laid out for, if not the smallest that is legible. */
  smallest?: number;
  hasLatex?: boolean;
  /** What to tell the user while an argument is missing. */
  missing?: (input: Arguments) => string | false;
  controls?: (session: Session) => Child[];
  /** The controls under the result, for what it shows. */
  details?: (session: Session) => Child[];
}

function pictureTab(view: View, options: PictureTab): Tab {
  const { title, smallest, hasLatex, missing, controls, details } = options;
  return {
    title,
    toolbar: (session) => [
      ...(controls?.(session) ?? []),
      choice(session, "format", "Format", {
        svg: "Picture",
        text: "Text",
        ...(hasLatex && { latex: "LaTeX" }),
      }),
    ],
    async load(session, run) {
      const advice = missing?.(session.input);
      const { format: chosen = "svg", derivation } = session.input;
      const format = derivation && chosen === "svg" ? "text" : chosen;
      if (advice) run.draw(note(advice));
      else if (format !== "svg") await loadListing(view, format, session, run, details?.(session));
      else await loadPicture(view, session, run, { smallest, details: details?.(session) });
    },
  };
}
