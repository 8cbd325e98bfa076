// The tabs that the server lays out itself, as a picture or as text.

import type { Arguments, Format, Place, Rendering, View } from "../src/protocol.ts";
import { actionable, button, type Child, element, note } from "./dom.ts";
import { allPredicatesButton } from "./facts.ts";
import { request, send } from "./host.ts";
import { choice, numberField, type Session, type Tab, textField } from "./tab.ts";

/** A picture shrinks this far to fit the panel. One that is still too wide scrolls. */
const SMALLEST_SCALE = 0.8;

const PICTURE = { svg: "Picture", text: "Text" };

export const proof = explanation("why", {
  title: "Proof",
  formats: PICTURE,
  missing: ({ atom }) => !atom && "Click an answer or a fact, or type an atom and press Enter.",
  controls: (session) => [textField(session, "atom", { label: "Atom", prompt: "Why" })],
});

export const sldTree = explanation("sld", {
  title: "SLD tree",
  formats: PICTURE,
  missing: ({ goal }) => !goal && "Type a goal and press Enter.",
  controls: (session) => [
    textField(session, "goal", { label: "Goal", prompt: "?-" }),
    choice(session, "select", "Selected goal", { leftmost: "Leftmost", rightmost: "Rightmost" }),
    numberField(session, "depth", "Depth"),
  ],
});

export const stages = explanation("stages", {
  title: "Stages",
  formats: PICTURE,
  controls: (session) => [numberField(session, "limit", "Stages")],
});

export const completion = explanation("clark", {
  title: "Completion",
  formats: { text: "Text", latex: "LaTeX", tptp: "TPTP" },
  controls: (session) => [allPredicatesButton(session)],
});

export const graph = explanation("graph", { title: "Graph", formats: PICTURE });

export const ground = explanation("ground", {
  title: "Ground",
  onDemand: true,
  controls: (session) => [
    textField(session, "goal", { label: "A goal, to add its symbols", prompt: "?-" }),
    numberField(session, "depth", "Depth"),
  ],
});

export const unifier = explanation("unify", {
  title: "Unify",
  onDemand: true,
  missing: ({ left, right }) => !(left && right) && "Type two terms.",
  controls: (session) => [
    textField(session, "left", { label: "First term", live: true }),
    textField(session, "right", { label: "Second term", prompt: "=", live: true }),
  ],
});

export const verdict = explanation("verify", {
  title: "Verify",
  onDemand: true,
  controls: (session) => [numberField(session, "depth", "Depth")],
});

interface Explanation extends Pick<Tab, "title" | "onDemand"> {
  /** The first is the default. Without any, it is text. */
  formats?: Partial<Record<Format, string>>;
  /** What to tell the user while an argument is missing. */
  missing?: (input: Arguments) => string | false;
  controls?: (session: Session) => Child[];
}

function explanation(view: View, { formats, missing, controls, ...tab }: Explanation): Tab {
  const [firstFormat = "text"] = Object.keys(formats ?? {}) as Format[];
  return {
    ...tab,
    toolbar: (session) => [
      ...(controls?.(session) ?? []),
      formats && choice(session, "format", "Format", formats),
    ],
    async load({ input }, run) {
      const advice = missing?.(input);
      if (advice) {
        run.draw(note(advice));
        return;
      }
      const format = input.format ?? firstFormat;
      const result = await request<Rendering>(view, { ...input, format }, run.signal);
      if (format !== "svg") {
        run.draw(text(result));
        return;
      }
      const save = () => send({ type: "savePicture", name: view, svg: result.text });
      run.draw(picture(result), button("Save as SVG…", save));
    },
  };
}

function text({ text, links }: Rendering): HTMLElement {
  const places = new Map(links.map((link) => [link.row, link]));
  const block = element("pre", { className: /[├└]/.test(text) ? "listing tree" : "listing" });
  text
    .trimEnd()
    .split("\n")
    .forEach((content, row) => {
      const line = element("div", {}, content || " ");
      const place = places.get(row);
      block.append(place ? linkToClause(line, row, place) : line);
    });
  return block;
}

function picture({ text, files }: Rendering): HTMLElement {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  if (!(svg instanceof SVGSVGElement)) throw new Error("The server's picture cannot be read.");
  const figure = element("figure", {}, svg);
  svg.style.minWidth = `${svg.viewBox.baseVal.width * SMALLEST_SCALE}px`;
  svg.querySelectorAll<SVGElement>("[data-line]").forEach((node, index) => {
    const uri = files?.[node.dataset.file ?? ""];
    if (uri) linkToClause(node, index, { uri, line: Number(node.dataset.line) });
  });
  return figure;
}

function linkToClause<E extends HTMLElement | SVGElement>(node: E, index: number, place: Place): E {
  node.role = "link";
  return actionable(node, `clause ${index}`, () => send({ type: "reveal", place }));
}
