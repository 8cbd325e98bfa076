import assert from "node:assert/strict";
import { test } from "node:test";
import type { Answers } from "../src/protocol.ts";
import { agreement } from "../webview/compare.ts";

function run(instances: string[], rest: Partial<Answers> = {}): Answers {
  return {
    status: "complete",
    strategy: "logic",
    summary: "",
    variables: [],
    answers: instances.map((X) => ({ X })),
    constraints: instances.map(() => []),
    instances,
    undefined: [],
    output: "",
    endless: false,
    reason: null,
    error: null,
    culprit: null,
    slice: null,
    cures: [],
    note: null,
    ...rest,
  };
}

test("strategies that agree are summed up in a line", () => {
  const partial = run(["a"], { status: "partial" });
  assert.equal(agreement(run(["a"]), run(["a"])), "Prolog's search gives the same answers.");
  assert.match(agreement(run(["a", "b"]), run(["b", "a"])) ?? "", /in another order/);
  assert.match(agreement(partial, partial) ?? "", /so far/);
  assert.match(agreement(run([]), run([])) ?? "", /fails too/);
});

test("any other difference is shown", () => {
  const differing = [
    run([]),
    run(["a", "a"]),
    run(["a"], { constraints: [["dif(A,b)"]] }),
    run(["a"], { status: "partial" }),
    run(["a"], { status: "error" }),
    run(["a"], { output: "hello" }),
  ];
  for (const prolog of differing) assert.equal(agreement(run(["a"]), prolog), undefined);
  assert.equal(agreement(run([], { undefined: [{}] }), run([])), undefined);
  const undecided = run([], { status: "partial" });
  assert.equal(agreement(undecided, undecided), undefined);
});
