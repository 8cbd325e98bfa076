// The debugger. VS Code debugs only in a trusted workspace, so these scenarios come last.

import assert from "node:assert/strict";
import { eventually } from "../editor.ts";
import { editor, page, scenario } from "../window.ts";

const ATTEMPT = { timeout: 5_000 };

const frame = (text: string) =>
  page.locator(".debug-call-stack .stack-frame", { hasText: text }).first();
const variable = (name: string) =>
  page
    .locator(".debug-variables .expression")
    .filter({ has: page.locator(".name", { hasText: new RegExp(`^${name}\\b`) }) })
    .locator(".value")
    .first();
const toolbar = (name: string) =>
  page.locator(".debug-toolbar").getByRole("button", { name }).first();

/** VS Code may leave the scope folded when the view has only just opened. */
async function valueBecomes(name: string, value: string): Promise<void> {
  const folded = page.locator('.debug-variables [aria-expanded="false"]', { hasText: "Variables" });
  await eventually(async () => {
    if (await folded.isVisible()) await folded.click(ATTEMPT);
    assert.equal(await variable(name).textContent(ATTEMPT), value);
  });
}

async function stopDebugging(): Promise<void> {
  await toolbar("Stop").click();
  await page.locator(".debug-toolbar").waitFor({ state: "hidden" });
}

scenario("F5 stops at a breakpoint, shows the variables, and steps back", async () => {
  await editor.open("total.pl");
  await editor.lens("▶ 1 answer").waitFor();
  await editor.clickOn("is Head");
  await page.keyboard.press("F9");
  await page.locator(".codicon-debug-breakpoint").first().waitFor();
  await page.keyboard.press("F5");
  await page.getByRole("button", { name: /^Trust/ }).click();

  await frame("Call: _G").waitFor();
  await valueBecomes("Head", "3");
  await page.keyboard.press("F5");
  await valueBecomes("Head", "2");
  await valueBecomes("Rest", "3");
  await editor.screenshot("debugger", { width: 1192, height: 645 });
  await toolbar("Step Back").click();
  await frame("Exit: total([3], 3)").waitFor();
  await toolbar("Reverse").click();
  await valueBecomes("Head", "3");
  await stopDebugging();
});

scenario("a lens debugs its query, in a program that is not saved", async () => {
  await editor.run("Herbrand: Open an example");
  await editor.lens("▶ 3 answers").waitFor();
  // VS Code drops a click on a lens that it is just replacing.
  await eventually(async () => {
    await editor.lens("debug").click(ATTEMPT);
    await page.locator(".debug-toolbar").waitFor({ timeout: 20_000 });
  });
  await frame("Call: ancestor(ann, X)").waitFor();
  await page
    .locator('.monaco-editor[data-uri^="untitled"] .debug-top-stack-frame-line')
    .first()
    .waitFor({ state: "attached" });
  await toolbar("Continue").click();
  await valueBecomes("X", "bob");
  await stopDebugging();
});

scenario("a lens debugs its test", async () => {
  await editor.open("leap.plt");
  await editor.lens("✓ passed").waitFor();
  await eventually(async () => {
    await editor.lens("debug").click(ATTEMPT);
    await page.locator(".debug-toolbar").waitFor({ timeout: 20_000 });
  });
  await frame("Call: leap(").waitFor();
  await stopDebugging();
});
