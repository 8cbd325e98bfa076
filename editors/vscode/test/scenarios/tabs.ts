// What each tab of the panel shows.

import assert from "node:assert/strict";
import { eventually, textsBecome } from "../editor.ts";
import { FILES } from "../files.ts";
import { ask, editor, openTab, page, panel, result, scenario, values } from "../window.ts";

scenario("a hover lists facts, a lens leads to answers, and an answer to its proof", async () => {
  await editor.open("family.pl");
  await editor.lens("▶ 3 answers").waitFor();
  await editor.hover("ancestor(Y, Z)", "ancestor(ann, bob)");
  await editor.screenshot("hover", { width: 860, height: 470 });

  await page.mouse.move(0, 0);
  await editor.follow("▶ 3 answers");
  await result("the same answers").waitFor();
  assert.equal(await values.count(), 3);

  await values.last().click();
  await panel.locator("figure").waitFor();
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
  await panel.getByRole("textbox", { name: "Goal" }).focus();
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
  await textsBecome(values, ["_A", "dif(_A, a)"]);
  await ask("tag(X)");
  await textsBecome(values, ["'<img src=x><b>&amp;'"]);
  await values.click();
  await panel.locator("svg", { hasText: "<img src=x><b>&amp;" }).waitFor();
  assert.equal(await panel.locator("img, b").count(), 0);
});

async function tabScreenshot(name: string): Promise<void> {
  const folder = process.env.HERBRAND_TAB_SCREENSHOTS;
  if (folder) await editor.screenshot(name, { width: 1192, height: 610 }, folder);
}

/** The kinds of the elements that `selector` finds, from the top of the page down. */
async function order(selector: string): Promise<string[]> {
  const all = panel.locator(selector);
  return all.evaluateAll((nodes) =>
    nodes.map((node) => node.getAttribute("class") ?? node.localName),
  );
}

scenario("an error leads with its sentence and its line, and output precedes answers", async () => {
  await editor.open("staff.pl");
  await editor.follow("▶");
  await ask("bonus(X, B)");
  await textsBecome(panel.getByRole("alert"), [
    "dept1/0 is neither a number nor an arithmetic function. line 15",
  ]);
  assert.deepEqual(await order(".problem, .output, .exception"), [
    "problem",
    "output",
    "exception",
  ]);
  await panel
    .getByLabel("Backtrace")
    .getByRole("cell", { name: /^bonus\(/ })
    .waitFor();
  await tabScreenshot("Answers with an error");
  await panel.getByRole("link", { name: "line 15" }).click();
  await editor.status("selection", "Ln 15,").waitFor();

  await ask("chief(X), write(X)");
  await result("answers").waitFor();
  assert.deepEqual(await order(".output, table"), ["output", "table"]);
});

scenario("answers side by side keep their atoms whole", async () => {
  await editor.open("staff.pl");
  await editor.follow("▶");
  await ask("reports_to(X, Y)");
  // The lens's own answers stand side by side too, until these replace them.
  await panel.locator("main[aria-busy=false] th", { hasText: /^Y$/ }).first().waitFor();
  await panel.getByRole("region", { name: "Prolog's search" }).waitFor();
  await tabScreenshot("Answers too wide for two columns");
  const lineCounts = await values.evaluateAll((cells) =>
    cells.map((cell) => {
      const text = new Range();
      text.selectNodeContents(cell);
      return text.getClientRects().length;
    }),
  );
  assert.deepEqual(new Set(lineCounts), new Set([1]));
});

scenario("the filter of the facts takes a pattern, and counts", async () => {
  await editor.open("staff.pl");
  await editor.follow("▶");
  await openTab("Facts");
  const filter = panel.getByRole("textbox", { name: "Filter" });
  await filter.fill("employee(_, dept3, _)");
  await result(/^10 of [\d,]+ known facts match/).waitFor();
  assert.equal(await values.count(), 10);
  await textsBecome(panel.locator("section h2 .detail"), ["10 of 40 facts"]);
  await filter.fill("colleague(X, X)");
  await result(/^0 of/).waitFor();
  await filter.fill("reports");
  await textsBecome(panel.locator("section h2 .detail"), ["105 of 105 facts"]);
});

scenario("the facts are followed by conditional atoms and examples", async () => {
  await editor.open("small.pl");
  await editor.follow("▶");
  await openTab("Facts");
  await panel.getByRole("cell", { name: "small(A) :- A in 3..5" }).waitFor();
  await panel.getByRole("heading", { name: "Examples" }).waitFor();
  await panel.getByRole("cell", { name: /^→/ }).first().waitFor();
  await editor.screenshot("conditional");
});

scenario("Verify leads with its verdict, and then to the causes", async () => {
  await editor.open("roads.pl");
  await editor.run("Herbrand: Verify against a specification…");
  await editor.chooseFile("wanted.pl");
  await result(/^✗The program is neither correct nor complete/).waitFor();
  const reach = panel.getByRole("region", { name: "reach/2" });
  await reach.getByRole("link", { name: "line 10" }).first().click();
  await editor.status("selection", "Ln 10,").waitFor();
  await reach.getByRole("cell", { name: "reach(york, rome)" }).click();
  await result("It does not hold").waitFor();
});

scenario("Unify leads with the unifier, or with the reason that there is none", async () => {
  await editor.run("Herbrand: Unify two terms…");
  await panel.locator("input:focus").waitFor();
  await editor.type("f(X, b)\tf(g(Y), Y)");
  await textsBecome(panel.locator("dd :is(li, code)"), ["X = g(b)", "Y = b", "f(g(b), b)"]);
  await textsBecome(panel.locator(".steps .badge"), [
    "decompose",
    "eliminate",
    "swap",
    "eliminate",
  ]);
  await panel.getByRole("textbox", { name: "Second term" }).fill("f(g(X), Y)");
  await result(/^✗The terms do not unify.*X occurs in g\(X\)/).waitFor();
});

scenario("Ground and Completion lead to the clauses, and lengthen their lists", async () => {
  await editor.open("roads.pl");
  await editor.run("Herbrand: Show the ground instances");
  const base = panel.getByRole("region", { name: "Base" });
  await textsBecome(base.locator(".detail"), ["the first 12 of 32 atoms"]);
  await base.getByRole("button", { name: "Show more" }).click();
  await textsBecome(base.locator(".detail"), ["32 atoms"]);
  await panel.getByRole("row", { name: "road(derby, bath)." }).first().getByRole("link").click();
  await editor.status("selection", "Ln 4,").waitFor();

  await openTab("Completion");
  const reach = panel.getByRole("region", { name: "reach/2" });
  await textsBecome(reach.getByRole("link"), ["line 7", "line 10"]);
  await panel.getByRole("combobox", { name: "Format" }).selectOption("LaTeX");
  await result("\\begin{align*}").waitFor();
});

scenario("every tab fits the panel and has the theme's colours, light and dark", async () => {
  await editor.open("staff.pl");
  await editor.follow("▶");
  await values.last().click();
  await editor.run("Herbrand: Show the ground instances");
  await result("Universe").waitFor();
  await editor.run("Herbrand: Verify against a specification…");
  await editor.chooseFile("staff_intended.pl");
  await result("The program is").waitFor();
  await editor.run("Herbrand: Unify two terms…");
  const terms = {
    First: "tree(node(L, K, R), [K|Ks], size(N, N))",
    Second: "tree(node(nil, 3, node(A, B, A)), [3, B], size(s(M), s(0)))",
  };
  for (const [name, term] of Object.entries(terms))
    await panel.getByRole("textbox", { name }).fill(term);

  for (const theme of ["dark", "light"]) {
    if ((await panel.locator(`body.vscode-${theme}`).count()) === 0) {
      await editor.run("Preferences: Toggle between Light/Dark Themes");
      await panel.locator(`body.vscode-${theme}`).waitFor();
    }
    for (const name of await panel.getByRole("tab").allTextContents()) {
      await openTab(name);
      const main = result(/./).and(panel.getByRole("tabpanel", { name }));
      await main.waitFor();
      await tabScreenshot(`${name} ${theme}`);
      assert.doesNotMatch(await main.innerText(), /`/, name);
      const seen = await main.evaluate((main) => {
        const text = main.querySelector(".card text");
        const ink = getComputedStyle(document.body).color;
        return {
          fits: main.scrollWidth <= main.clientWidth,
          isThemed: !text || getComputedStyle(text).fill === ink,
        };
      });
      assert.deepEqual(seen, { fits: true, isThemed: true }, name);
    }
  }
});

scenario("a loop shows its failure slice, and the editor dims the rest meanwhile", async () => {
  const opacityOf = (text: string) =>
    page
      .locator(".editor-instance .view-line span span", { hasText: text })
      .last()
      .evaluate((node) => getComputedStyle(node).opacity);
  await editor.open("loop.pl");
  await editor.follow("Prolog loops");
  const slice = panel.getByRole("region", { name: "Failure slice" });
  await slice.getByText("path(X, Y), false.").waitFor();
  await slice.getByText(":- table path/2.").waitFor();
  await eventually(async () => assert.equal(await opacityOf("edge"), "0.4"));
  await ask("edge(a, X)");
  await eventually(async () => assert.equal(await opacityOf("edge"), "1"));
});
