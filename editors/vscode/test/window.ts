// The one window that serves all the scenarios, as it is slow to start.

import { after, test } from "node:test";
import type { Editor } from "./editor.ts";
import { FILES } from "./files.ts";
import { Workbench } from "./workbench.ts";

export const workbench = await Workbench.create();
after(() => workbench.close());
export const editor: Editor = await workbench.open(FILES).catch(async (error: unknown) => {
  await workbench.close();
  throw error;
});
await editor.run("View: Close Primary Side Bar");
export const { page, panel } = editor;
export const values = panel.locator(
  'tbody td:not(.hint, [aria-label="Failure slice"] *, [aria-label="Backtrace"] *)',
);
export const result = (text: string | RegExp) =>
  panel.locator("main[aria-busy=false]", { hasText: text });

/** A test that starts with no editor open, and with these settings. */
export function scenario(name: string, run: () => Promise<void>, settings = {}): void {
  test(name, async () => {
    try {
      await editor.reset();
      await editor.configure(settings);
      await run();
    } catch (error) {
      await editor.screenshot(`failed ${name}`, { width: 1192, height: 645 });
      throw error;
    }
  });
}

export async function ask(goal: string): Promise<void> {
  await panel.getByRole("textbox", { name: "Goal" }).fill(goal);
  await panel.getByRole("textbox", { name: "Goal" }).press("Enter");
}

export async function openTab(name: string): Promise<void> {
  await panel.getByRole("tab", { name }).click();
}
