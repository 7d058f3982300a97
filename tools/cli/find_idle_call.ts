// The runtime notices a `sys` call without `yield*`. It cannot notice the same slip before one of the
// script's own generator functions, since calling one runs nothing; so the source is searched.

const COMMENTS_AND_STRINGS =
  /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`/g;

/** The first statement that only calls a generator function declared in the same source. */
export function findIdleCall(source: string): { name: string; line: number } | undefined {
  const code = source.replace(COMMENTS_AND_STRINGS, (text) => text.replace(/[^\n]/g, " "));
  const generators = new Set(
    [...code.matchAll(/\bfunction\s*\*\s*(\w+)/g)].map(([, name]) => name),
  );
  // Arguments may nest one pair of brackets. Past that, and wherever in doubt, nothing is accused.
  for (const match of code.matchAll(/(?<=[;{}]\s*)\b(\w+)\((?:[^()]|\([^()]*\))*\)\s*(?=[;}])/g)) {
    const [, name] = match;
    const alsoOrdinary = new RegExp(`\\b(function|const|let|var)\\s+${name}\\b`).test(code);
    if (generators.has(name) && !alsoOrdinary) {
      return { name, line: code.slice(0, match.index).split("\n").length };
    }
  }
}
