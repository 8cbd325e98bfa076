// Tests in the editor and in the Test Explorer.

import { eventually } from "../editor.ts";
import { editor, page, scenario } from "../window.ts";

scenario("a test's lens follows typing, and the Test Explorer says why it fails", async () => {
  await editor.open("leap.plt");
  await editor.lens("✓ passed").waitFor();
  // VS Code drops a click on a lens that it is just replacing.
  await eventually(async () => {
    await editor.lens("✗ leap(1900) succeeds, and should not").click();
    await page.locator(".test-output-peek-tree", { hasText: "century" }).waitFor({ timeout: 5000 });
  });

  // The view's own buttons ask for trust, which this window must not get.
  await editor.run("Testing: Focus on Test Explorer View");
  const tree = page.locator(".test-explorer");
  await tree
    .getByRole("treeitem", { name: /^leap\.plt/ })
    .locator(".monaco-tl-twistie")
    .click();
  await tree
    .getByRole("treeitem", { name: /^leap \(/ })
    .locator(".monaco-tl-twistie")
    .click();
  await tree.getByRole("treeitem", { name: /^century \(Failed\)/ }).waitFor();
  await editor.lens("✓ passed").click();
  await tree.getByRole("treeitem", { name: /^ordinary \(Passed\)/ }).waitFor();

  await editor.clickOn("end_tests");
  await editor.append("% ?- leap(4).");
  await editor.fix("?- leap(4)", /Keep the answers/);
  await editor.lens("✓ as kept").waitFor();
  await tree.getByRole("treeitem", { name: /^\?- leap\(4\)/ }).waitFor();
  await editor.run("View: Close Primary Side Bar");
  await editor.run("View: Toggle Panel Visibility");
});
