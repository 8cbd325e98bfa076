// Interpretations, models and substitutions in the panel.

import { textsBecome } from "../editor.ts";
import { editor, openTab, panel, result, scenario } from "../window.ts";

const SIZE = { width: 1192, height: 645 };

async function enter(name: string, text: string): Promise<void> {
  await panel.getByRole("textbox", { name }).fill(text);
  await panel.getByRole("textbox", { name }).press("Enter");
}

scenario("the verdicts on an interpretation follow the ticks", async () => {
  await editor.open("cycle.pl");
  await editor.run("Herbrand: Test an interpretation or a structure");
  await result(/^✗I is not a model/).waitFor();
  for (const name of ["q", "r"]) await panel.getByRole("checkbox", { name }).check();
  await result(/^✓I is a model: supported, minimal/).waitFor();
  await panel.getByRole("checkbox", { name: "p" }).check();
  await panel.getByRole("group", { name: "Model" }).getByRole("link", { name: "line 4" }).waitFor();
  await editor.screenshot("panel-interpretation", SIZE);
  await panel.getByRole("button", { name: "Make it I" }).click();
  await result(/^✓I is a model: supported, not minimal/).waitFor();
  await enter("A closed formula", "s <-> p");
  await result("is true in I").waitFor();

  await openTab("Stages");
  await panel.getByRole("combobox", { name: "Start" }).selectOption("Downwards");
  await result("the greatest fixpoint").waitFor();
  await panel.getByRole("combobox", { name: "Start" }).selectOption("From atoms");
  await enter("Atoms", "s");
  await textsBecome(panel.locator(".card.bad"), ["s"]);
  await editor.screenshot("panel-stages-from", SIZE);
});

scenario("a structure gives terms values, and a goal's answer is checked", async () => {
  await editor.open("nat.pl");
  await editor.run("Herbrand: Test an interpretation or a structure");
  await panel.getByRole("button", { name: "A structure…" }).click();
  await editor.chooseFile("parity.pl");
  await result("where X = e").waitFor();
  await enter("A ground term", "s(s(0))");
  await panel.getByRole("row", { name: "s(s(0)) e" }).waitFor();
  await editor.screenshot("panel-structure", SIZE);

  await openTab("Completion");
  await panel.getByRole("combobox", { name: "Show" }).selectOption("Steps");
  await result("nat(X1) ← X1 = s(X) ∧ nat(X)").waitFor();
  await editor.screenshot("panel-completion-steps", SIZE);
  await panel.getByRole("combobox", { name: "Show" }).selectOption("Notations of the clauses");
  await result("nat(s(X)) ∨ ¬nat(X)").waitFor();
  await editor.screenshot("panel-notations", SIZE);

  await editor.run("Herbrand: Check an answer to a goal…");
  await editor.answer(/A goal/, "nat(X)");
  await enter("Answer", "X = s(0)");
  await result(/^✓The answer is correct and computed/).waitFor();
  await editor.screenshot("panel-answer", SIZE);

  await editor.run("Herbrand: Compose two substitutions…");
  await enter("First substitution", "X = f(Y), Y = Z");
  await enter("Second substitution", "X = a, Y = b, Z = Y");
  await result(/^θσ =\{X = f\(b\), Z = Y\}/).waitFor();
  await editor.screenshot("panel-compose", SIZE);
});

scenario("a clause that is not Horn leads to its minimal models", async () => {
  await editor.open("drinks.pl");
  await editor.follow("no least model");
  await result("Their intersection is no model").waitFor();
  await textsBecome(panel.locator(".card.good"), ["M ∪ {tea(ann)}", "M ∪ {milk(ann)}"]);
  await panel.getByRole("combobox", { name: "Kind" }).selectOption("All");
  await result("3 Herbrand models").waitFor();
  await editor.screenshot("panel-models", SIZE);
});
