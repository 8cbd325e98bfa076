// Tells Prolog from the other languages that share its extensions, such as Perl and gnuplot.
// The Neovim plugin has the same rules, and both are tested on editors/detection-samples.json.

const LINES_READ = 200;

/** The first rule that matches the first line that any matches decides. */
const RULES: [pattern: RegExp, isProlog: boolean][] = [
  [/^#!.*(swipl|prolog|sicstus|yap)/, true],
  [/^#!/, false],
  [/^%\w+\s*=\s*\(/, false],
  [/^(%|\/\*|:-|\?-)/, true],
  [/^[a-z]\w*(\(.*\))?\s*(:-|-->|\.\s*(%|$))/, true],
  [/^(use|package|require|my|our|sub|print|pro|function|set|unset|s?plot)\s+[\w$@%"'(]/i, false],
  [/^([$@;]|[=-][a-z]|[A-Z_]+\s*\+?=)/, false],
  [/^[^#].*[;{]\s*$/, false],
];

/** A file with no sign of either, such as an empty one, is taken for Prolog. */
export function looksLikeProlog(text: string): boolean {
  const lines = text.split("\n", LINES_READ).map((line) => line.trim());
  for (const line of lines) {
    const rule = RULES.find(([pattern]) => pattern.test(line));
    if (rule) return rule[1];
  }
  return !lines.some((line) => line.startsWith("#"));
}
