// The rules for Enter, on more lines than are worth typing in the real editor.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";

const source = await readFile(
  new URL("../syntax/language-configuration.json", import.meta.url),
  "utf8",
);
const { onEnterRules } = JSON.parse(source.replace(/^\s*\/\/.*/gm, "")) as {
  onEnterRules: { beforeText: string }[];
};

function check(expected: "margin" | "indent" | "keep", lines: string[]): void {
  for (const line of lines) {
    const rule = onEnterRules.findIndex(({ beforeText }) => new RegExp(beforeText).test(line));
    assert.equal(["margin", "indent"][rule] ?? "keep", expected, line);
  }
}

test("a full stop leads back to the margin", () => {
  check("margin", ["a :- b.", "        ).", "    .", "    a. % it's done", "    a. /* done */"]);
  check("margin", [`    p("%", '\\'%', 'it''s').`, "    X = 0'%.", "    p(0''', 0'\", 16'FF)."]);
});

test("an unfinished rule is indented once", () => {
  check("indent", ["a :-", "a :- b,", "s --> % why.", "a('%') => b,", ":- dynamic a/1,"]);
  check("keep", ["    b,", "    X =..", "    X = 0'.", "    b, % done.", "a :- b(", "a(':-',"]);
});

test("comments keep their indentation", () => {
  check("keep", ["    % done.", "% a :-", " * Done.", "/* a :- b"]);
});
