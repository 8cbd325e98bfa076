// Runs the TextMate grammar in the tokenizer that VS Code uses.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const wasm = new URL(import.meta.resolve("vscode-oniguruma/release/onig.wasm"));
await oniguruma.loadWASM(await readFile(wasm));
const source = await readFile(new URL("../syntax/prolog.tmLanguage.json", import.meta.url), "utf8");
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: () => Promise.resolve(textmate.parseRawGrammar(source, "prolog.json")),
}).loadGrammar("source.prolog");

/** Checks that the stretches of `text` in a scope are the ones marked «so». */
function check(scope: string, marked: string): void {
  assert(grammar);
  let state = textmate.INITIAL;
  const lines = marked
    .replace(/[«»]/g, "")
    .split("\n")
    .map((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      const pieces = tokens.map(({ startIndex, endIndex, scopes }) => {
        const piece = line.slice(startIndex, endIndex);
        return piece && scopes.some((name) => name.startsWith(scope)) ? `«${piece}»` : piece;
      });
      return pieces.join("").replaceAll("»«", "");
    });
  assert.equal(lines.join("\n"), marked);
}

test("a character code opens no quote and no comment", () => {
  const codes = String.raw`«0'a», «0'''», «0''», «0'"», «0'%», «0'(», «0' », «0'\n», «0'\'», «0'\\», «0'\x41\»`;
  check("constant.character", `p(${codes}, x).`);
  check("comment", "p(0'%, 0'/*2). «% c»");
  check("string.quoted", "p(0'a, «'b'», 16'FF, 0''', «'c'», a0«'d'»).");
});

test("quoted text ends where Prolog ends it", () => {
  check("string", String.raw`p(«'it''s'», «'it\'s'», «'\\'», «'\x41\'», «''», «"a ""b"" 'c"», d).`);
  check("string", "p(«'a\\»\n«b'», c).");
  check("string", "p(«'unclosed).»\nq(a).");
});

test("comments are found only between tokens", () => {
  check("comment", `p('%', "/*"). «% it's»\nq(*/*, a). «/* 'x»\n«% y */» r.`);
});

test("names and numbers are told apart", () => {
  check("variable", "p(«X», «_», «_y», «Été», été, aB, 'C').");
  check("entity.name.function", "«rain» :- «cold»(X), wet.\n:- dynamic «seen»/1.");
  check("constant.numeric", "p(«1», «1.5e-3», «0xFF», «2'101», «1_000», a1) :- X = «3».");
  check("keyword.control", "a «:-» «\\+» b, «!», (c «->» d «;» e), X =.. Y.");
});

test("a query in a comment is code, as far as its full stop", () => {
  check("meta.embedded", "% «?- p('a. b', 1.5).» It's prose.\n% Is it ?- no.\n%% «?- q(»");
  check("meta.embedded", "/* «?- p(X).» */ q.\n/*\n * «?- r »*/ s.");
  check("comment", "«% ?- p('a»\nq. «/* ?- p('a */» r.");
});
