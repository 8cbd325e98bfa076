// Typing key by key, with VS Code's own settings. What is typed must be what ends up in the file.

import assert from "node:assert/strict";
import { FILES } from "../files.ts";
import { editor, page, scenario } from "../window.ts";

/** Runs `type` at the end of a file, and gives what it added. The file is left as it was. */
async function typed(file: "typing.pl" | "names.pl", type: () => Promise<void>): Promise<string> {
  await editor.open(file);
  if (FILES[file]) await editor.lens("2 facts").waitFor();
  await page.keyboard.press("Control+End");
  await type();
  await editor.save();
  const text = await editor.onDisk(file);
  await page.keyboard.press("Control+a");
  await page.keyboard.press("Delete");
  await page.keyboard.insertText(FILES[file]);
  await editor.save();
  return text.slice(FILES[file].length);
}

scenario("comments, quotes and brackets end up as typed, and indent themselves", async () => {
  const program = `/* my family */
% a) a smile :-( and Ann's [note
a(X) :- b(X),
    c([X|_], {X}, "(", 'it''s', 0'(),
    write('100% done').
b(X) :-
    c(X)
    .
s --> [a],
    s. % the end
% ?- a([X]).
c('a :- b').
end.`;
  const keys = program.replaceAll("\n    ", "\n");
  assert.equal(await typed("typing.pl", () => editor.type(keys)), program);
});

scenario("Enter breaks the line, whatever is suggested", async () => {
  const text = await typed("names.pl", async () => {
    await editor.typeUntil("p(X, Y, Yes) :- X = Y", "Yes");
    await editor.typeUntil("\n, true", "truest");
    await editor.typeUntil("\n, r", "read");
    await editor.type("\n, C = r\n.");
  });
  assert.equal(text, "p(X, Y, Yes) :- X = Y\n    , true\n    , r\n    , C = r\n    .");
});

scenario("Tab accepts a suggestion, and then only moves through its arguments", async () => {
  const text = await typed("names.pl", async () => {
    await editor.typeUntil("p(Father, Child) :- paren", "parent/2");
    await editor.typeUntil("\tF", "Father");
    await editor.typeUntil("\tC", "Child");
    await editor.type(")");
    await editor.shows("parent(F, C)");
    await editor.typeUntil(", paren", "parent/2");
    await editor.typeUntil("\tann", "anna");
    await editor.typeUntil("\tbo", "bob");
    // A suggestion that the user has moved to is one that Enter may accept.
    await page.keyboard.press("ArrowDown");
    await editor.typeUntil("\n\t.\nrul", "rule");
    await editor.type("\tq\tY\tr");
  });
  assert.equal(text, "p(Father, Child) :- parent(F, C), parent(ann, bob).\nq(Y) :-\n    r.");
});

scenario("suggestions open in a query in a comment", async () => {
  const text = await typed("names.pl", async () => {
    await editor.typeUntil("% ?- paren", "parent/2");
    await editor.type("\tbob\tX\t.");
    await editor.lens("▶ 1 answer").waitFor();
  });
  assert.equal(text, "% ?- parent(bob, X).");
});

scenario("the closing brackets of a suggestion are typed over, and only those", async () => {
  const text = await typed("names.pl", async () => {
    await editor.typeUntil(":- use_mod", "use_module");
    await editor.type("\tlists)).");
    await editor.shows("(lists)).");
    await editor.typeUntil("\np :- paren", "parent/2");
    await editor.type("\tf(a)\tg([b], ')')), true.");
    await editor.shows("true.");
  });
  assert.equal(text, ":- use_module(library(lists)).\np :- parent(f(a), g([b], ')')), true.");
});
