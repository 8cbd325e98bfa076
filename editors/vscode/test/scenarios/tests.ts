// Tests in the editor and in the Test Explorer.

import { editor, page, scenario } from "../window.ts";

scenario("a test's lens follows typing, and the Test Explorer says why it fails", async () => {
  await editor.open("leap.plt");
  await editor.lens("✓ passed").waitFor();
  await editor.follow("✗ leap(1900) succeeds, and should not");
  await page.locator(".test-output-peek-tree", { hasText: "century" }).waitFor();

  await editor.run("Testing: Focus on Test Explorer View");
  await editor.run("Test: Run All Tests");
  await page.getByRole("treeitem", { name: /^ordinary \(Passed\)/ }).waitFor();
  await page.getByRole("treeitem", { name: /^century \(Failed\)/ }).waitFor();
  await editor.screenshot("tests", { width: 1192, height: 645 });

  await editor.open("leap.plt");
  await editor.append("% ?- leap(4).");
  await editor.fix("?- leap(4)", /Keep the answers/);
  await editor.lens("✓ as kept").waitFor();
  await page.getByRole("treeitem", { name: /^\?- leap\(4\)/ }).waitFor();
  await editor.run("View: Close Primary Side Bar");
  await editor.run("View: Toggle Panel Visibility");
});
