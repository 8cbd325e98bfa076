// Pictures that are larger than the panel.

import assert from "node:assert/strict";
import type { Locator } from "playwright-core";
import { eventually } from "../editor.ts";
import { editor, openTab, page, panel, result, scenario } from "../window.ts";

const frame = panel.locator("figure");
const nodes = panel.locator(".card[data-id]");

async function box(locator: Locator) {
  const box = await locator.boundingBox();
  assert(box);
  return box;
}

async function isInSight(locator: Locator): Promise<boolean> {
  const [inner, outer] = [await box(locator), await box(frame)];
  const within = (start: "x" | "y", size: "width" | "height") =>
    inner[start] >= outer[start] - 1 &&
    inner[start] + inner[size] <= outer[start] + outer[size] + 1;
  return within("x", "width") && within("y", "height");
}

async function setNumber(name: string, value: number): Promise<void> {
  await panel.getByRole("spinbutton", { name }).fill(String(value));
  await panel.getByRole("spinbutton", { name }).press("Enter");
}

scenario("the tree of a loop opens whole, with the lost branch and what it costs", async () => {
  await editor.open("loop.pl");
  await editor.follow("▶ 4 answers");
  await openTab("SLD tree");
  await result("misses 4 answers").waitFor();
  await eventually(async () => {
    assert(await isInSight(frame.locator("svg")));
    assert(await isInSight(frame.getByText("Prolog never comes back")));
    assert((await box(nodes.first().locator("text"))).height >= 10, "the text is too small");
  });
  await page.mouse.move(0, 0);
  await editor.screenshot("panel-sld", { width: 1192, height: 610 });
  await setNumber("Depth", 3);
  await result(/depth of 3 steps.*misses 4 answers/).waitFor();
});

scenario("a tree folds and unfolds, and is saved as it stands", async () => {
  await editor.open("loop.pl");
  await editor.follow("▶ 4 answers");
  await openTab("SLD tree");
  await frame.waitFor();
  const lost = frame.getByRole("button", { name: "Prolog never comes back" });
  const [owner, before] = [await lost.getAttribute("data-owner"), await nodes.count()];
  await lost.click();
  const child = frame.locator(`[data-id="${owner ?? ""}.0"]`);
  await child.waitFor();
  assert(await isInSight(child));
  const unfolded = await nodes.count();
  assert(unfolded > before);

  await frame.locator('.handle[data-owner="0"]').press("Enter");
  await eventually(async () => assert.equal(await nodes.count(), 1));
  await page.keyboard.press("Enter");
  await eventually(async () => assert.equal(await nodes.count(), unfolded));

  await panel.getByRole("button", { name: "Save as SVG" }).click();
  await editor.chooseFile("tree.svg");
  await eventually(async () => {
    const saved = await editor.onDisk("tree.svg");
    assert.equal(saved.match(/data-id=/g)?.length, unfolded);
    assert.match(saved, /<text[^>]*>[^<]*misses 4 answers/);
  });
});

scenario("a picture zooms, is dragged, fits, and stays put over an edit", async () => {
  await editor.open("loop.pl");
  await editor.follow("▶ 4 answers");
  await openTab("SLD tree");
  const [picture, root] = [frame.locator("svg"), nodes.first()];
  const opening = await box(picture);
  for (let step = 0; step < 3; step++) await panel.getByRole("button", { name: "Zoom in" }).click();
  const { x, y, width, height } = await box(frame);
  const middle = { x: x + width / 2, y: y + height / 2 };
  await page.mouse.move(middle.x, middle.y);
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -100);
  await page.keyboard.up("Control");
  await eventually(async () => assert((await box(picture)).width > 2.4 * opening.width));

  const start = await box(root);
  await page.mouse.down();
  await page.mouse.move(middle.x + 60, middle.y + 40, { steps: 4 });
  await page.mouse.up();
  const dragged = await box(root);
  assert.deepEqual([dragged.x - start.x, dragged.y - start.y].map(Math.round), [60, 40]);

  await editor.append("other.");
  await editor.lens("1 fact").waitFor();
  await eventually(async () => assert.deepEqual(await box(root), dragged));
  await panel.getByRole("button", { name: "Fit" }).click();
  assert(await isInSight(picture));
});

scenario("the stages obey their limit, and are as wide as the panel", async () => {
  await editor.open("nat.pl");
  await editor.run("Herbrand: Show the stages of T_P");
  await result("the first 10 stages").waitFor();
  await setNumber("Stages", 25);
  await result("the limit of 25 stages").waitFor();
  assert.equal(await frame.locator(".tag").count(), 25);

  await editor.reset();
  await editor.open("staff.pl");
  await editor.run("Herbrand: Show the stages of T_P");
  await result("TP↑15 adds").waitFor();
  assert((await box(frame.locator("svg"))).width <= (await box(frame)).width);
  const atoms = frame.locator(".card", { hasText: /^(employee|manager)/ });
  const before = await atoms.count();
  await frame.getByRole("button", { name: "more" }).first().click();
  await eventually(async () => assert.equal(await atoms.count(), 54));
  await frame.getByRole("button", { name: "fewer" }).click();
  await eventually(async () => assert.equal(await atoms.count(), before));
});
