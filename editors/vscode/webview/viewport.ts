// A frame through which a picture is seen: it scrolls, is dragged, and zooms.

import { element, keyed } from "./dom.ts";

const SMALLEST_SCALE = 0.05;
const LARGEST_SCALE = 3;
const ZOOM_STEP = 1.25;
/** The mouse may slip this many pixels in a click. */
const SLIP = 4;

export interface Point {
  x: number;
  y: number;
}

export class Viewport {
  readonly element: HTMLElement;
  scale = 1;
  /** Hears each zoom that the user makes. */
  onzoom: (() => void) | undefined;
  private readonly svg: SVGSVGElement;

  constructor(svg: SVGSVGElement) {
    this.svg = svg;
    this.element = keyed(element("figure", { tabIndex: 0 }, svg), "picture");
    this.element.onkeydown = (event) => this.press(event);
    this.element.onpointerdown = (event) => this.drag(event);
    this.element.addEventListener("wheel", (event) => this.pinch(event), { passive: false });
  }

  /** The largest scales at which all of the width, and all of the picture, are in sight. */
  get fitting(): { width: number; whole: number } {
    const [picture, frame] = [this.svg.viewBox.baseVal, this.element];
    // Offset sizes do not depend on whether there are scroll bars now.
    const width = (frame.offsetWidth - 1) / picture.width;
    return { width, whole: Math.min(width, (frame.offsetHeight - 1) / picture.height) };
  }

  setScale(scale: number): void {
    const { width, height } = this.svg.viewBox.baseVal;
    this.scale = scale;
    this.svg.style.width = `${width * scale}px`;
    this.svg.style.height = `${height * scale}px`;
  }

  fit(): void {
    this.setScale(Math.min(1, this.fitting.whole));
    this.onzoom?.();
  }

  zoomIn(): void {
    this.zoom(ZOOM_STEP);
  }

  zoomOut(): void {
    this.zoom(1 / ZOOM_STEP);
  }

  /** Scrolls until the middle of `node` is at a point of the page, or as near as it goes. */
  place(node: Element, at: Point): void {
    const { x, y } = middleOf(node);
    this.element.scrollBy(x - at.x, y - at.y);
  }

  /** What is at `fixed` stays there. */
  private zoom(factor: number, fixed = middleOf(this.element)): void {
    const before = this.svg.getBoundingClientRect();
    const least = Math.min(SMALLEST_SCALE, this.scale);
    this.setScale(Math.min(Math.max(this.scale * factor, least), LARGEST_SCALE));
    const after = this.svg.getBoundingClientRect();
    const growth = after.width / before.width;
    this.element.scrollBy(
      after.left + (fixed.x - before.left) * growth - fixed.x,
      after.top + (fixed.y - before.top) * growth - fixed.y,
    );
    this.onzoom?.();
  }

  private press(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key === "+" || event.key === "=") this.zoomIn();
    if (event.key === "-") this.zoomOut();
    if (event.key === "0") this.fit();
  }

  /** A pinch on a touchpad comes as a turn of the wheel with Ctrl. */
  private pinch(event: WheelEvent): void {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const turn = Math.min(Math.max(event.deltaY / 25, -1), 1);
    this.zoom(ZOOM_STEP ** -turn, event);
  }

  private drag(start: PointerEvent): void {
    // A finger scrolls by itself.
    if (start.button !== 0 || start.pointerType === "touch") return;
    const frame = this.element;
    const { scrollLeft, scrollTop } = frame;
    const isOnScrollBar =
      start.target === frame &&
      (start.offsetX >= frame.clientWidth || start.offsetY >= frame.clientHeight);
    if (isOnScrollBar) return;
    frame.onpointermove = ({ x, y, buttons, pointerId }) => {
      if (buttons === 0) {
        frame.onpointermove = null;
      } else if (
        frame.hasPointerCapture(pointerId) ||
        Math.hypot(x - start.x, y - start.y) > SLIP
      ) {
        // With the capture, the click that ends a drag does not reach the node under the mouse.
        frame.setPointerCapture(pointerId);
        frame.scrollTo(scrollLeft + start.x - x, scrollTop + start.y - y);
      }
    };
  }
}

export function middleOf(node: Element): Point {
  const { left, top, width, height } = node.getBoundingClientRect();
  return { x: left + width / 2, y: top + height / 2 };
}
