// A view as the server writes it: as text, LaTeX or TPTP.

import type { Format, Rendering, View } from "../src/protocol.ts";
import { toClause } from "./blocks.ts";
import { button, type Child, element, list } from "./dom.ts";
import { request, send } from "./host.ts";
import type { Run, Session } from "./tab.ts";

export async function loadListing(
  view: View,
  format: Format,
  session: Session,
  run: Run,
  details: Child[] = [],
): Promise<void> {
  const { text, links } = await request<Rendering>(view, { ...session.input, format }, run.signal);
  const places = new Map(links.map((link) => [link.row, link]));
  const lines = text
    .trimEnd()
    .split("\n")
    .map((content, row) => {
      const [line, place] = [element("div", {}, content || " "), places.get(row)];
      return place ? toClause(line, place, String(row)) : line;
    });
  const copy = button("Copy", () => send({ type: "copy", text }));
  run.draw(list("pre", "listing", lines), element("footer", {}, ...details, copy));
}
