// Builds the page's elements. Text is only ever added as text nodes, so no atom can become markup.

export type Child = Node | string | false | null | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(isPresent));
  return node;
}

export function isPresent(child: Child): child is Node | string {
  return Boolean(child);
}

export function button(label: string, onclick: () => void, key = label): HTMLButtonElement {
  return keyed(element("button", { type: "button", onclick }, label), key);
}

/** As `element`, for a list of children that is too long to be spread into arguments. */
export function list(
  tag: keyof HTMLElementTagNameMap,
  className: string,
  items: Node[],
): HTMLElement {
  const node = element(tag, { className });
  for (const item of items) node.append(item);
  return node;
}

/** Makes anything a link that the mouse, Enter and Space can follow, and the arrow keys reach. */
export function actionable<E extends HTMLElement | SVGElement>(
  node: E,
  key: string,
  action: () => void,
): E {
  node.classList.add("actionable");
  node.tabIndex = 0;
  node.onclick = (event) => {
    event.stopPropagation();
    // Dragging over text to copy it ends in a click too.
    if (getSelection()?.type !== "Range") action();
  };
  node.onkeydown = (event) => {
    if (event.key === "Enter" || event.key === " ") action();
    else if (event.key === "ArrowDown") focusNeighbour(node, ".actionable", 1);
    else if (event.key === "ArrowUp") focusNeighbour(node, ".actionable", -1);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  return keyed(node, key);
}

export function focusNeighbour(node: Element, selector: string, step: number): void {
  const all = [...document.querySelectorAll<HTMLElement>(selector)];
  all[all.findIndex((other) => other === node) + step]?.focus();
}

/** Names an element, so that the focus can return to its successor when the page is redrawn. */
export function keyed<E extends HTMLElement | SVGElement>(node: E, key: string): E {
  node.dataset.key = key;
  return node;
}

/** Nothing while the user is in the editor, who must not lose the focus to a redrawn panel. */
export function focusedKey(): string | undefined {
  if (!document.hasFocus()) return undefined;
  return document.activeElement?.getAttribute("data-key") ?? undefined;
}

export function findKeyed(key: string | undefined): HTMLElement | null {
  return key === undefined ? null : document.querySelector(`[data-key="${CSS.escape(key)}"]`);
}
