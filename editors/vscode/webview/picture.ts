// A view as a picture, under its caption. The server lays it out, and again after each fold.

import type { PictureWindow, Rendering, View } from "../src/protocol.ts";
import { prose, toClause } from "./blocks.ts";
import { actionable, button, type Child, element, findKeyed } from "./dom.ts";
import { request, send } from "./host.ts";
import { checkbox, type Run, type Session } from "./tab.ts";
import { middleOf, type Point, Viewport } from "./viewport.ts";

/** A picture opens no smaller than this, so that its text can be read. */
const LEGIBLE_SCALE = 0.75;
/** What the caption and the buttons are expected to take of the tab's height, in pixels. */
const CAPTION_AND_BUTTONS = 90;
/** A pause in resizing, in milliseconds, after which the picture is laid out for its new room. */
const RESIZE_DELAY = 250;

/** How the user is looking at a picture. It outlasts the redrawing after an edit or a fold. */
interface Camera {
  /** What the picture is of. Another subject gets a new camera. */
  subject: string;
  /** Unset until the user zooms or folds. */
  scale?: number;
  scroll?: { left: number; top: number };
  /** The node whose fold was just clicked, where it stood, and the nodes that were there with it. */
  anchor?: { id: string; at: Point; others: Set<string> };
}

const cameras = new Map<View, Camera>();

interface PictureOptions {
  /** The scale down to which the picture may be shrunk to show more of it. */
  smallest?: number;
  /** More controls for the row under it. */
  details?: Child[];
}

export async function loadPicture(
  view: View,
  session: Session,
  run: Run,
  { smallest = LEGIBLE_SCALE, details = [] }: PictureOptions = {},
): Promise<void> {
  const { window: pinned, ...input } = session.input;
  const room = session.room;
  const window = pinned ?? {
    width: room.width / smallest,
    height: (room.height - CAPTION_AND_BUTTONS) / smallest,
    toggled: [],
  };
  const result = await request<Rendering>(view, { ...input, window, format: "svg" }, run.signal);

  const subject = JSON.stringify({ ...input, picks: undefined, captions: undefined });
  const known = cameras.get(view);
  const camera = known?.subject === subject ? known : { subject };
  cameras.set(view, camera);

  const svg = parse(result.text, input.captions !== false);
  const viewport = new Viewport(svg);
  linkClauses(svg, result);
  wireFolds(svg, (toggle, owner) => {
    camera.scale = viewport.scale;
    camera.anchor = {
      id: idOf(owner),
      at: middleOf(owner),
      others: new Set(nodesIn(svg).map(idOf)),
    };
    session.change({ window: toggled(window, toggle) });
  });
  wirePicks(svg, (pick) => {
    session.reopen({ picks: withPick(input.picks ?? [], pick), window });
  });
  // A saved picture may be passed on, and so names no file.
  const shared = result.text.replaceAll(/ data-file="[^"]*"/g, "");
  const save = () => send({ type: "savePicture", name: view, svg: shared });
  const controls = [...details, checkbox(session, "captions", "Caption", true)];
  const sentences = input.captions !== false && caption(svg);
  run.draw(sentences, viewport.element, buttons(viewport, controls, save));
  if (run.signal.aborted) return;
  aim(viewport, camera);

  let timer: number | undefined;
  const redraw = () => {
    const { width, height } = session.room;
    const isResized = width > 0 && (width !== room.width || height !== room.height);
    if (isResized && !run.signal.aborted && !pinned) session.change({});
  };
  const resized = () => {
    clearTimeout(timer);
    timer = setTimeout(redraw, RESIZE_DELAY);
  };
  addEventListener("resize", resized, { signal: run.signal });
  resized();
}

function parse(text: string, hasCaption: boolean): SVGSVGElement {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  if (!(svg instanceof SVGSVGElement)) throw new Error("The server's picture cannot be read.");
  // The caption that is drawn under it is for the saved file.
  if (svg.dataset.drawing) {
    svg.setAttribute("viewBox", svg.dataset.drawing);
    if (hasCaption && svg.querySelector("desc")) svg.lastElementChild?.remove();
  }
  return svg;
}

function caption(svg: SVGSVGElement): HTMLElement {
  const sentences = [...svg.querySelectorAll("desc")].map((desc) => prose(desc.textContent));
  return element("p", { className: "caption" }, ...sentences.flatMap((words) => [...words, " "]));
}

function buttons(viewport: Viewport, controls: Child[], save: () => void): HTMLElement {
  const icon = (sign: string, label: string, action: () => void) =>
    Object.assign(button(sign, action), { ariaLabel: label, title: label, className: "icon" });
  return element(
    "footer",
    {},
    icon("−", "Zoom out", () => viewport.zoomOut()),
    icon("+", "Zoom in", () => viewport.zoomIn()),
    button("Fit", () => viewport.fit()),
    ...controls,
    button("Save as SVG…", save),
  );
}

function linkClauses(svg: SVGSVGElement, { files }: Rendering): void {
  svg.querySelectorAll<SVGElement>("[data-line]").forEach((node, index) => {
    const { file = "", line, id = `#${index}` } = node.dataset;
    const uri = files?.[file];
    if (uri) toClause(node, { uri, line: Number(line) }, id);
  });
}

function wireFolds(svg: SVGSVGElement, click: (toggle: string, owner: SVGElement) => void): void {
  for (const control of svg.querySelectorAll<SVGElement>("[data-toggle]")) {
    const { toggle = "", owner = "" } = control.dataset;
    const node = nodeOf(svg, owner);
    control.role = "button";
    if (control.classList.contains("handle")) control.ariaLabel = "Fold";
    if (node) actionable(control, `fold ${toggle}`, () => click(toggle, node));
  }
}

function wirePicks(svg: SVGSVGElement, click: (pick: string) => void): void {
  for (const goal of svg.querySelectorAll<SVGElement>("[data-pick]")) {
    const { pick = "" } = goal.dataset;
    goal.role = "button";
    goal.ariaLabel = `Resolve ${goal.textContent}`;
    actionable(goal, `pick ${pick}`, () => click(pick));
  }
}

/** Adds a pick in place of those at its node and below, whose nodes are then others. */
function withPick(picks: string[], pick: string): string[] {
  const node = pick.replace(/=.*/, "");
  const isReplaced = (other: string) => [`${node}=`, `${node}.`].some((it) => other.startsWith(it));
  return [...picks.filter((other) => !isReplaced(other)), pick];
}

function toggled(window: PictureWindow, toggle: string): PictureWindow {
  const others = window.toggled.filter((other) => other !== toggle);
  return { ...window, toggled: window.toggled.includes(toggle) ? others : [...others, toggle] };
}

function nodesIn(parent: Element): SVGElement[] {
  return [...parent.querySelectorAll<SVGElement>("[data-id]")];
}

function idOf(node: SVGElement): string {
  return node.dataset.id ?? "";
}

function nodeOf(parent: Element, id: string): SVGElement | null {
  return parent.querySelector(`[data-id="${CSS.escape(id)}"]`);
}

/** Shows the picture as the camera last saw it, and keeps the camera up to date from then on. */
function aim(viewport: Viewport, camera: Camera): void {
  const frame = viewport.element;
  viewport.setScale(camera.scale ?? openingScale(viewport));
  const anchor = camera.anchor && nodeOf(frame, camera.anchor.id);
  if (camera.scroll) frame.scrollTo(camera.scroll);
  else showTop(viewport);
  if (anchor && camera.anchor) {
    viewport.place(anchor, camera.anchor.at);
    const { others } = camera.anchor;
    const added = nodesIn(frame).filter((node) => !others.has(idOf(node)));
    // Where they cannot all be seen at once, the later in this list win.
    for (const node of added.length > 0 ? [...added, anchor, added[0]] : []) {
      node?.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
    // The control that had the focus may be gone.
    if (document.hasFocus() && document.activeElement === document.body) {
      (findKeyed(`fold -${camera.anchor.id}`) ?? frame).focus({ preventScroll: true });
    }
  }
  camera.anchor = undefined;
  viewport.onzoom = () => (camera.scale = viewport.scale);
  frame.onscroll = () => (camera.scroll = { left: frame.scrollLeft, top: frame.scrollTop });
}

/** The whole picture if it can be read so, or else as much of its width as can. */
function openingScale({ fitting }: Viewport): number {
  // The caption may be longer than was expected, and a little smaller is better than cut off.
  if (fitting.whole >= 0.8 * LEGIBLE_SCALE) return Math.min(fitting.whole, 1);
  return Math.min(Math.max(0.97 * fitting.width, LEGIBLE_SCALE), 1);
}

/** The highest node is the root, and in a lopsided picture it is far from the middle. */
function showTop(viewport: Viewport): void {
  const cards = [...viewport.element.querySelectorAll(".card")];
  const [top] = cards.sort((one, other) => middleOf(one).y - middleOf(other).y);
  if (top) viewport.place(top, { x: middleOf(viewport.element).x, y: middleOf(top).y });
}
