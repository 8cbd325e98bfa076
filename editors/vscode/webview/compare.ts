import type { Answers } from "../src/protocol.ts";

/** Says how Prolog's run agrees with the logical answers, or nothing if a reader should see both. */
export function agreement(logic: Answers, prolog: Answers): string | undefined {
  const alike =
    logic.status === prolog.status &&
    logic.status !== "error" &&
    logic.undefined.length === 0 &&
    !prolog.endless &&
    !prolog.note &&
    !prolog.output;
  const [expected, found] = [rows(logic), rows(prolog)];
  if (!alike || !same(expected.toSorted(), found.toSorted())) return undefined;
  const complete = logic.status === "complete";
  if (expected.length === 0) return complete ? "Prolog's search fails too." : undefined;
  const order = same(expected, found) ? "" : ", in another order";
  return `Prolog's search gives the same answers${complete ? "" : " so far"}${order}.`;
}

function rows({ answers, constraints }: Answers): string[] {
  return answers.map((answer, index) => JSON.stringify([answer, constraints[index]]));
}

function same(left: string[], right: string[]): boolean {
  return left.length === right.length && left.every((row, index) => row === right[index]);
}
