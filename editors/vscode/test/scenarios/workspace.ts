// Diagnostics, settings, the walkthrough and the server.

import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { FILES } from "../files.ts";
import { editor, page, result, scenario, workbench } from "../window.ts";

scenario("each folder of a workspace has its own settings", async () => {
  await editor.open("terms.pl");
  await editor.hover("s(X)", "function-symbol");
  await editor.open("nat.pl");
  await editor.lens("at least").waitFor();
  await editor.squiggles.first().waitFor({ state: "detached" });
});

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

scenario("the example has no warning, and a hover links to a view", async () => {
  await editor.run("Herbrand: Open an example");
  await editor.lens("▶ 3 answers").waitFor();
  assert.equal(await editor.squiggles.count(), 0);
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
  const suggestion = (name: string) => editor.suggestions.filter({ hasText: name });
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
