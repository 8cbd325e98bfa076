import assert from "node:assert/strict";
import { test } from "node:test";
import samples from "../../detection-samples.json" with { type: "json" };
import { looksLikeProlog } from "../src/detect.ts";

test("Prolog files are known by their content", () => {
  for (const [name, text] of Object.entries(samples.prolog)) {
    assert(looksLikeProlog(text), name);
    assert(looksLikeProlog(text.replaceAll("\n", "\r\n")), name);
  }
});

test("other languages are left alone", () => {
  for (const [name, text] of Object.entries(samples.other)) assert(!looksLikeProlog(text), name);
});
