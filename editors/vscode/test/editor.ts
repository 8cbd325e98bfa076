// What the tests do in VS Code's window, and what they read off it.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import type { FrameLocator, Locator, Page } from "playwright-core";

/** How long a condition may take on a busy machine, in milliseconds. */
export const PATIENCE = Number(process.env.HERBRAND_PATIENCE ?? 90_000);

/** How long to wait for the effect of a gesture before making it again. */
const ATTEMPT = { timeout: 5_000 };

/** Reverts and closes an editor, in far less time than the palette takes. */
export const DISCARD_KEY = "F6";

const KEYS: Record<string, string> = { "\n": "Enter", "\t": "Tab" };

/** Runs `attempt` until it passes, and fails with its last error if it never does. */
export async function eventually(attempt: () => Promise<unknown>): Promise<void> {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    try {
      await attempt();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(100);
    }
  }
}

/** Waits until the texts of what `locator` finds are `expected`. */
export async function textsBecome(locator: Locator, expected: string[]): Promise<void> {
  await eventually(async () => assert.deepEqual(await locator.allTextContents(), expected));
}

export class Editor {
  readonly page: Page;
  readonly panel: FrameLocator;
  readonly squiggles: Locator;
  readonly suggestions: Locator;
  private readonly folder: string;
  private readonly code: Locator;
  private settings = "{}";

  constructor(page: Page, folder: string) {
    this.page = page;
    this.folder = folder;
    // A walkthrough has a webview too.
    this.panel = page
      .frameLocator('iframe.webview.ready[src*="extensionId=herbrand"]')
      .frameLocator("#active-frame");
    this.code = page.locator(".editor-instance .monaco-editor[data-uri]").first();
    this.squiggles = this.code.locator(".squiggly-error, .squiggly-warning");
    this.suggestions = page.locator(".suggest-widget.visible .monaco-list-row");
  }

  /** Runs a command of the palette. */
  async run(command: string): Promise<void> {
    await this.pick(`>${command}`, command);
  }

  async open(file: string): Promise<void> {
    await this.pick(file, file);
    await this.page.locator(`.monaco-editor.focused[data-uri$="/${file}"]`).waitFor();
  }

  /** Closes everything, and drops what was not saved. */
  async reset(): Promise<void> {
    await this.page.keyboard.press("Escape");
    const tabs = this.page.locator(".tabs-container .tab");
    // A panel that is still loading takes the focus, and so may swallow the key.
    await eventually(async () => {
      for (let open = await tabs.count(); open > 0; open--) {
        await tabs.first().click(ATTEMPT);
        await this.page.keyboard.press(DISCARD_KEY);
        await tabs.nth(open - 1).waitFor({ state: "detached", ...ATTEMPT });
      }
    });
  }

  /** Replaces the settings, in the editor: this VS Code does not watch their file. */
  async configure(settings: object): Promise<void> {
    const text = JSON.stringify(settings);
    if (text === this.settings) return;
    this.settings = text;
    await this.run("Preferences: Open Remote Settings (JSON)");
    const file = this.page.locator('.monaco-editor.focused[data-uri$="/settings.json"]');
    await file.waitFor();
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.insertText(text);
    await this.save();
    await this.page.keyboard.press(DISCARD_KEY);
    await file.waitFor({ state: "detached" });
  }

  /** Answers the question that a command is asking. */
  async answer(placeholder: RegExp, text: string): Promise<void> {
    await this.page.getByPlaceholder(placeholder).fill(text);
    await this.focusedChoice(text).waitFor();
    await this.page.keyboard.press("Enter");
  }

  /** Answers a dialog that opens or saves a file, once it has listed the folder. */
  async chooseFile(file: string): Promise<void> {
    // The palette may still be open, and the titles of its commands have dots too.
    await this.page.locator(".quick-input-list").getByText("..", { exact: true }).waitFor();
    const field = this.page.locator(".quick-input-box input");
    await field.fill(join(this.folder, file));
    await eventually(async () => {
      if (await field.isVisible()) await field.press("Enter", ATTEMPT);
      await field.waitFor({ state: "hidden", ...ATTEMPT });
    });
  }

  /** Adds a line to the end of the file. */
  async append(line: string): Promise<void> {
    await this.code
      .locator(".view-line")
      .first()
      .click({ position: { x: 1, y: 5 } });
    await this.page.keyboard.press("Control+End");
    await this.type(`${line}\n`);
  }

  /** Presses a key for each character. */
  async type(text: string): Promise<void> {
    for (const key of text) {
      await this.page.keyboard.press(KEYS[key] ?? key);
      // VS Code colours the line that was left when it is next idle.
      if (key === "\n")
        await this.page.evaluate(() =>
          new Promise((done) => requestIdleCallback(done)).then(() => undefined),
        );
    }
  }

  /** Types `text`, and waits until `suggestion` is offered. */
  async typeUntil(text: string, suggestion: string | RegExp): Promise<void> {
    await this.type(text);
    await this.suggestions.filter({ hasText: suggestion }).first().waitFor();
  }

  /** Waits until a line of the program ends with `text`. */
  async shows(text: string): Promise<void> {
    await eventually(async () => {
      const lines = (await this.code.locator(".view-line").allTextContents()).map((line) =>
        line.replaceAll("\u00a0", " "),
      );
      assert(
        lines.some((line) => line.endsWith(text)),
        `no line ends with ${text}:\n${lines.join("\n")}`,
      );
    });
  }

  /** Whether keys go to the program, as opposed to the panel. */
  async hasFocus(): Promise<boolean> {
    return this.code.evaluate((code) => code.contains(document.activeElement));
  }

  async save(): Promise<void> {
    const unsaved = this.page.locator(".tab.active.dirty");
    await unsaved.waitFor();
    await this.page.keyboard.press("Control+s");
    await unsaved.waitFor({ state: "detached" });
  }

  async onDisk(file: string): Promise<string> {
    return readFile(join(this.folder, file), "utf8");
  }

  lens(title: string): Locator {
    return this.code.locator(".codelens-decoration a", { hasText: title }).first();
  }

  /** Clicks a lens. VS Code drops a click on one that it is just replacing. */
  async follow(title: string): Promise<void> {
    await this.lens(title).waitFor();
    await eventually(async () => {
      await this.lens(title).click(ATTEMPT);
      await this.page.locator(".tab.active", { hasText: "Herbrand:" }).waitFor(ATTEMPT);
    });
  }

  /** Rests the mouse on `word` until the hover shows `text`, and gives the hover. */
  async hover(word: string, text: string): Promise<Locator> {
    const hover = this.page.locator(".monaco-hover:visible", { hasText: text });
    await eventually(async () => {
      await this.page.mouse.move(0, 0);
      const { x, y } = await this.locate(word);
      await this.page.mouse.move(x, y, { steps: 2 });
      await hover.waitFor(ATTEMPT);
    });
    return hover;
  }

  async clickOn(word: string): Promise<void> {
    const { x, y } = await this.locate(word);
    await this.page.mouse.click(x, y);
  }

  /** Applies the quick fix at `word` whose title matches. */
  async fix(word: string, title: RegExp): Promise<void> {
    const action = this.page.locator(".action-widget .monaco-list-row.focused", { hasText: title });
    await eventually(async () => {
      await this.page.keyboard.press("Escape");
      await this.clickOn(word);
      await this.page.keyboard.press("Control+.");
      await action.waitFor(ATTEMPT);
    });
    await this.page.keyboard.press("Enter");
  }

  status(item: "mode" | "selection", text: string | RegExp): Locator {
    return this.page.locator(`[id="status.editor.${item}"]`, { hasText: text });
  }

  notification(text: string): Locator {
    return this.page.locator(".notification-toast", { hasText: text });
  }

  /** Saves a picture of the editors, if a folder is named for it. */
  async screenshot(
    name: string,
    size = { width: 1192, height: 470 },
    folder = process.env.HERBRAND_SCREENSHOTS,
  ): Promise<void> {
    if (!folder) return;
    const clip = { x: 4, y: 35, ...size };
    await this.page.screenshot({ path: join(folder, `${name}.png`), clip, animations: "disabled" });
  }

  private focusedChoice(text: string): Locator {
    return this.page.locator(".quick-input-list .monaco-list-row.focused:visible", {
      hasText: text,
    });
  }

  private async pick(typed: string, choice: string): Promise<void> {
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(typed, ATTEMPT);
      await this.focusedChoice(choice).waitFor(ATTEMPT);
    });
    await this.page.keyboard.press("Enter");
  }

  /** A point in the first occurrence of `word`, however the editor has split its line. */
  private async locate(word: string): Promise<{ x: number; y: number }> {
    const pattern = new RegExp(word.replace(/[^\w ]/g, "\\$&").replaceAll(" ", "\\s"));
    const line = this.code.locator(".view-line", { hasText: pattern }).first();
    return line.evaluate((line, pattern) => {
      let offset = line.textContent.search(pattern);
      const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
      while (walker.nextNode() && offset >= (walker.currentNode as Text).length) {
        offset -= (walker.currentNode as Text).length;
      }
      const range = new Range();
      range.setStart(walker.currentNode, offset);
      range.setEnd(walker.currentNode, offset + 1);
      const { right, top, height } = range.getBoundingClientRect();
      return { x: right - 1, y: top + height / 2 };
    }, pattern);
  }
}
