// The packaged extension in the real VS Code. One window serves all the tests, as it is slow to start.

import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { after, test } from "node:test";
import { type Editor, eventually, textsBecome } from "./editor.ts";
import { Workbench } from "./workbench.ts";

const FILES = {
  "family.pl": await readFile(new URL("../../../docs/examples/family.pl", import.meta.url), "utf8"),
  "roads.pl": `% Which towns can we reach?
road(york, leeds).
road(leeds, derby).
road(derby, bath).

% The recursive clause comes first.
reach(From, To) :-
    reach(From, Via),
    road(Via, To).
reach(From, To) :-
    road(From, To).

% ?- reach(york, Town).
`,
  "many.pl": `n(X) :- between(1, 80, X).
tag('<img src=x><b>&amp;').
count(N) :- M is N + 1, count(M).
% ?- n(X).
`,
  "wanted.pl": "reach(york, rome).\n",
  "typo.pl": "parent('Zoë 😀', bob).\nchild('😀', X) :- parnet(_, X).\n",
  "script.pl": "use strict;\nprint 'hello';\n",
  "settings/herbrand.toml": "",
  // The folder is not trusted, so this must have no effect.
  ".vscode/settings.json": JSON.stringify({ "herbrand.server.path": "/no/such/server" }),
};

const workbench = await Workbench.create();
after(() => workbench.close());
const editor: Editor = await workbench.open(FILES).catch(async (error: unknown) => {
  await workbench.close();
  throw error;
});
const { page, panel } = editor;
const values = panel.locator("tbody td:not(.hint)");
const result = (text: string | RegExp) => panel.locator("main[aria-busy=false]", { hasText: text });

/** A test that starts with no editor open, and with these settings. */
function scenario(name: string, run: () => Promise<void>, settings = {}): void {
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

async function ask(goal: string): Promise<void> {
  await panel.getByRole("textbox", { name: "Goal" }).fill(goal);
  await panel.getByRole("textbox", { name: "Goal" }).press("Enter");
}

scenario("a hover lists facts, a lens leads to answers, and an answer to its proof", async () => {
  await editor.open("family.pl");
  await editor.run("View: Close Primary Side Bar");
  await editor.lens("▶ 3 answers").waitFor();
  await editor.hover("ancestor(Y, Z)", "ancestor(ann, bob)");
  await editor.screenshot("hover", { width: 860, height: 470 });

  await page.mouse.move(0, 0);
  await editor.follow("▶ 3 answers");
  await result("the same answers").waitFor();
  assert.equal(await values.count(), 3);

  await values.last().click();
  await panel.locator("svg").waitFor();
  await page.mouse.move(0, 0);
  await editor.screenshot("panel-proof");
  const leaf = panel.locator("svg [data-line]").last();
  const line = await leaf.getAttribute("data-line");
  assert.match(FILES["family.pl"].split("\n")[Number(line) - 1] ?? "", /^parent\(/);
  await leaf.click();
  await editor.status("selection", `Ln ${line ?? ""},`).waitFor();
});

scenario("the strategies stand side by side, and the panel follows edits", async () => {
  await editor.open("roads.pl");
  await editor.follow("▶ 3 answers");
  await panel.getByRole("region", { name: "Prolog's search" }).waitFor();
  await textsBecome(values, ["leeds", "derby", "bath"]);
  await editor.screenshot("panel-strategies", { width: 1192, height: 350 });

  await editor.append("road(bath, wells).");
  await textsBecome(values, ["leeds", "derby", "bath", "wells"]);
  await editor.lens("▶ 4 answers").waitFor();
});

scenario("the panel works by keyboard, and has every view", async () => {
  await editor.open("roads.pl");
  await editor.run("Herbrand: Run query…");
  await editor.answer(/A goal/, "road(From, To)");
  await result("3 answers").waitFor();
  await panel.locator("input:focus").waitFor();
  for (const key of ["Tab", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await result("road(leeds, derby)").waitFor();
  await page.keyboard.press("Escape");
  await panel.locator("tr:focus", { hasText: "derby" }).waitFor();

  for (const [tab, text] of [
    ["SLD tree", "road(From, To)"],
    ["Stages", "reach(york, bath)"],
    ["Completion", "↔"],
    ["Graph", "reach/2"],
  ] as const) {
    await panel.getByRole("tab", { name: tab }).press("Enter");
    await result(text).waitFor();
  }

  await editor.run("Herbrand: Run query…");
  await page.getByRole("option", { name: "road(From, To)" }).click();
  await result("3 answers").waitFor();
});

scenario("a wide tree opens at its root, and can be saved", async () => {
  await editor.open("roads.pl");
  await editor.run("Herbrand: Show an SLD tree…");
  await editor.answer(/A goal/, "reach(A, B), reach(B, C)");
  const root = panel.locator("svg text", { hasText: /^(\?- )?reach\(A, B\)/ }).first();
  await root.waitFor();
  const [node, frame] = [await root.boundingBox(), await panel.locator("figure").boundingBox()];
  assert(node && frame && node.x >= frame.x && node.x + node.width <= frame.x + frame.width);

  await panel.getByRole("button", { name: "Save as SVG" }).click();
  await editor.chooseFile("tree.svg");
  await eventually(async () => assert.match(await editor.onDisk("tree.svg"), /<svg.*reach\(A, B/s));
});

scenario("Ground, Unify and Verify appear when they are asked for", async () => {
  await editor.open("roads.pl");
  await editor.run("Herbrand: Show the ground instances");
  await result("reach(bath, bath)").waitFor();
  await editor.run("Herbrand: Unify two terms…");
  await panel.getByRole("textbox", { name: "First term" }).fill("f(X, b)");
  await panel.getByRole("textbox", { name: "Second term" }).fill("f(g(Y), Y)");
  await result("X = g(b)").waitFor();
  await editor.run("Herbrand: Verify against a specification…");
  await editor.chooseFile("wanted.pl");
  await result("reach(york, rome)").waitFor();
});

scenario("a predicate's lens opens its facts, with a filter", async () => {
  await editor.open("roads.pl");
  await editor.follow("6 facts");
  await result("reach/2").waitFor();
  assert.equal(await values.count(), 6);
  await panel.getByRole("textbox", { name: "Filter" }).fill("york");
  await eventually(async () => assert.equal(await values.count(), 3));
  await values.filter({ hasText: "bath" }).click();
  await result("road(derby, bath)").waitFor();
});

scenario("more answers, output, errors and markup", async () => {
  await editor.open("many.pl");
  await editor.follow("▶");
  await result("partial").waitFor();
  await panel.getByRole("button", { name: "More answers" }).click();
  await result("80 answers").waitFor();

  await ask("write(hello), nl");
  await textsBecome(panel.locator(".output"), ["hello\n"]);
  await ask("n(X");
  await panel.getByRole("alert").waitFor();
  await ask("dif(X, a), !");
  await textsBecome(values, ["_A", "dif(_A,a)"]);
  await ask("tag(X)");
  await textsBecome(values, ["'<img src=x><b>&amp;'"]);
  await values.click();
  await panel.locator("svg", { hasText: "<img src=x><b>&amp;" }).waitFor();
  assert.equal(await panel.locator("img, b").count(), 0);
});

scenario(
  "a query without end can be cancelled",
  async () => {
    await editor.open("many.pl");
    await editor.follow("▶");
    await eventually(async () => {
      await ask("!, count(0)");
      await panel.getByRole("button", { name: "Cancel" }).click({ timeout: 5_000 });
    });
    await result("Cancelled").waitFor();
    await ask("n(7)");
    await textsBecome(values, ["true"]);
  },
  { "herbrand.steps": 0 },
);

scenario("a mistake gets a squiggle, a message and a fix", async () => {
  await editor.open("typo.pl");
  await editor.squiggles.first().waitFor({ state: "attached" });
  await editor.hover("parnet", "undefined-predicate");
  await editor.fix("parnet", /parent/);
  await editor.squiggles.first().waitFor({ state: "detached" });
  await editor.save();
  assert.equal(await editor.onDisk("typo.pl"), FILES["typo.pl"].replace("parnet", "parent"));
});

scenario(
  "diagnostics can wait for a save",
  async () => {
    await editor.open("roads.pl");
    await editor.lens("▶ 3 answers").waitFor();
    const before = await editor.squiggles.count();
    await editor.append("road(bath, wells). far(X) :- raod(_, X).");
    // The new count shows that the server has seen the edit.
    await editor.lens("▶ 4 answers").waitFor();
    assert.equal(await editor.squiggles.count(), before);
    await editor.save();
    await editor.hover("raod", "undefined-predicate");
  },
  { "herbrand.diagnostics-trigger": "save" },
);

scenario("an untitled buffer works, and a hover links to a view", async () => {
  await editor.run("Herbrand: Open an example");
  await editor.lens("▶ 3 answers").waitFor();
  const hover = await editor.hover("ancestor(X, Y)", "ancestor(ann, bob)");
  await hover.locator("a[data-href^='command:herbrand.clark']").click();
  await result("↔").waitFor();
});

scenario("the walkthrough opens the panel beside the example, not over it", async () => {
  await editor.run("Welcome: Open Walkthrough...");
  await editor.answer(/walkthrough/, "Herbrand");
  await page.getByRole("button", { name: "Open an example", exact: true }).click();
  await editor.lens("▶ 3 answers").waitFor();
  await page.getByText("See what is true").click();
  await page.getByRole("button", { name: "Show the least model", exact: true }).click();
  await result("ancestor").waitFor();
  assert.equal(await page.locator(".tab.active", { hasText: "A family tree" }).count(), 1);
});

scenario("Perl stays Perl", async () => {
  await editor.open("script.pl");
  await editor.status("mode", "Perl").waitFor();
  await editor.squiggles.first().waitFor({ state: "detached" });
});

scenario("herbrand.toml completes from the schema", async () => {
  await editor.open("herbrand.toml");
  const suggestion = (name: string) =>
    page.locator(".suggest-widget .monaco-list-row", { hasText: name });
  await page.keyboard.press("Control+Space");
  await suggestion("profile").click();
  await suggestion("datalog").click();
  await editor.save();
  assert.equal(await editor.onDisk("settings/herbrand.toml"), 'profile = "datalog"');
});

scenario("a missing or crashed server is reported, and restarts", async () => {
  await editor.open("family.pl");
  const script = workbench.scratch("server");
  await editor.configure({ "herbrand.server.path": script });
  const missing = editor.notification("there is no such program");
  await missing.waitFor();

  const bundled = workbench.scratch("extensions/herbrand.*/out/herbrand");
  await writeFile(script, `#!/bin/sh\necho $$ > "$0.pid"\nexec ${bundled} "$@"\n`, { mode: 0o755 });
  await missing.getByRole("button", { name: "Restart" }).click();
  await editor.lens("▶ 3 answers").waitFor();

  process.kill(Number(await readFile(`${script}.pid`, "utf8")), "SIGKILL");
  await editor.notification("stopped unexpectedly").waitFor();
  await editor.run("Herbrand: Restart the server");
  await editor.follow("▶ 3 answers");
  await result("3 answers").waitFor();
});
