// The panel keeps up with what happens in the editor, and stays out of its way.

import assert from "node:assert/strict";
import { eventually, textsBecome } from "../editor.ts";
import { ask, editor, openTab, page, panel, result, scenario, values } from "../window.ts";

const goal = panel.getByRole("textbox", { name: "Goal" });
const panelOf = (file: string) => page.locator(".tab", { hasText: `Herbrand: ${file}` });

scenario("the panel leaves the focus alone, and follows an edit of its query", async () => {
  await editor.open("loop.pl");
  await editor.follow("▶ 1 answer");
  await textsBecome(values, ["b"]);
  assert(await editor.hasFocus());

  await page.keyboard.press("Control+Home");
  await editor.type("edge(c, z).\n");
  for (const key of ["Control+End", "ArrowUp", "End"]) await page.keyboard.press(key);
  for (const key of Array.from("a, X).", () => "Backspace")) await page.keyboard.press(key);
  await editor.type("c, To).");
  await textsBecome(values, ["z", "d"]);
  assert.equal(await goal.inputValue(), "edge(c, To)");
  assert(await editor.hasFocus());

  // The query above it is another one, even when it moves to the line that was this one's.
  await page.keyboard.press("Control+Shift+K");
  await page.keyboard.press("Control+Home");
  await editor.type("edge(c, y).\n");
  await textsBecome(values, ["y", "z", "d"]);
});

scenario("the panel follows Save As, from the example and from a file", async () => {
  await editor.run("Herbrand: Open an example");
  await editor.follow("▶ 3 answers");
  await result("3 answers").waitFor();
  for (const [index, file] of ["first.pl", "second.pl"].entries()) {
    await editor.run("File: Save As...");
    await editor.chooseFile(file);
    await panelOf(file).waitFor();
    await editor.append(`parent(ann, child${index}).`);
    await result(`${4 + index} answers`).waitFor();
  }
});

scenario("renaming a file updates the directive that loads it, and the panel follows", async () => {
  await editor.open("loaded.pl");
  await editor.follow("▶ 2 answers");
  await result("2 answers").waitFor();
  await editor.run("File: Reveal Active File in Explorer View");
  await page.getByRole("treeitem", { name: "loaded.pl", selected: true }).press("F2");
  await page.locator(".explorer-item input").fill("renamed.pl");
  await page.keyboard.press("Enter");
  await page.getByRole("dialog").getByRole("button", { name: "OK" }).click();
  await panelOf("renamed.pl").waitFor();
  await editor.run("View: Close Primary Side Bar");
  await editor.append("here(3).");
  await result("3 answers").waitFor();
  await page.locator(".tab.dirty", { hasText: "loads.pl" }).click();
  await editor.shows(":- ensure_loaded(renamed).");
});

scenario(
  "a cancelled query stays cancelled until it is asked for again",
  async () => {
    await editor.open("many.pl");
    await editor.follow("▶");
    await eventually(async () => {
      await ask("!, count(0)");
      await panel.getByRole("button", { name: "Cancel" }).click({ timeout: 5_000 });
    });
    await result("Cancelled").waitFor();

    // The other tab shows when the edit has reached the panel.
    await openTab("Graph");
    await editor.append("added.");
    await result("added/0").waitFor();
    await openTab("Answers");
    const again = panel.getByRole("button", { name: "Run again" });
    const drawn = await again.elementHandle();
    await editor.append("more.");
    await drawn.waitForElementState("hidden");
    await result("Cancelled").waitFor();

    await ask("n(7)");
    await textsBecome(values, ["true"]);
  },
  { "herbrand.steps": 0 },
);

scenario("the panel comes back after a reload of the window", async () => {
  await editor.open("loop.pl");
  await editor.follow("▶ 4 answers");
  await openTab("SLD tree");
  await result("misses 4 answers").waitFor();
  const loaded = page.waitForEvent("load");
  await editor.run("Developer: Reload Window");
  await loaded;
  await result("misses 4 answers").waitFor();
  await editor.append("edge(e, f).");
  await result("misses 5 answers").waitFor();
});
