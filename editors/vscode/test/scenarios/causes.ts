// From a result to its causes, and choices in an SLD tree.

import { textsBecome } from "../editor.ts";
import { ask, editor, openTab, panel, result, scenario } from "../window.ts";

const press = (name: string) => panel.getByRole("button", { name, exact: true }).click();

scenario("a failure leads to its causes, and by questions to the clause at fault", async () => {
  await editor.open("isort.pl");
  await editor.follow("no answers");
  await panel.getByRole("link", { name: "Why not?" }).click();
  await result("The deepest cause: 2 < 2 on line 4 fails").waitFor();
  await press("Back");
  await panel.getByRole("link", { name: "An answer is missing" }).click();
  const question = panel.getByRole("region", { name: "Question" });
  const replies = [
    ["Should isort([2], A) have an answer besides", "No"],
    ["Should isort([2, 2], A) have an answer?", "Yes"],
    ["Should insert(2, [2], A) have an answer?", "Yes"],
    ["Is the clause on line 4 meant", "Yes"],
  ] as const;
  for (const [text, reply] of replies) {
    await question.getByText(text).waitFor();
    await press(reply);
  }
  await result("The fault is in the clause on line 4").waitFor();
  await panel.getByRole("button", { name: "Undo" }).first().click();
  await question.getByText("Is the clause on line 4 meant").waitFor();
});

scenario("a specification answers the questions about a wrong answer", async () => {
  await editor.open("isort.pl");
  await editor.follow("1 answer");
  await panel.getByText("wrong?").click();
  await panel.getByRole("region", { name: "Question" }).waitFor();
  await press("Specification…");
  await editor.chooseFile("isort_intended.pl");
  await result("The fault is in the clause on line 5").waitFor();
});

scenario("a click picks the goal that a node of an SLD tree resolves", async () => {
  await editor.open("loop.pl");
  await editor.follow("▶ 4 answers");
  await ask("edge(X, Y), edge(Y, c)");
  await openTab("SLD tree");
  const selected = panel.locator('[data-id="0"] [text-decoration]');
  await textsBecome(selected, ["edge(X, Y)"]);
  await press("Resolve edge(Y, c)");
  await textsBecome(selected, ["edge(Y, c)"]);
  await result("edge(X, b)").waitFor();
  await press("Undo picks");
  await textsBecome(selected, ["edge(X, Y)"]);
});
