// Lays out C source.

const LINE_WIDTH = 96;

/** Lines of C, one level deeper. */
export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** A function's definition. */
export function cFunction(heading: string, body: readonly string[]): string {
  return [`${heading} {`, ...indent(body), "}"].join("\n");
}

/** Breaks a long statement after commas. One with a string in it stays whole. */
export function wrap(line: string): string[] {
  const end = line.lastIndexOf(", ", LINE_WIDTH) + 1;
  if (line.length <= LINE_WIDTH || end === 0 || line.includes('"')) return [line];
  return [line.slice(0, end), ...wrap(" ".repeat(line.search(/\S/) + 3) + line.slice(end))];
}

/** Breaks a text at its spaces. */
export function fill(text: string): string[] {
  return text.match(new RegExp(`\\S.{0,${LINE_WIDTH - 1}}(?= |$)`, "g")) ?? [];
}

/** A block comment. */
export function comment(paragraphs: readonly string[]): string {
  return `/*\n * ${paragraphs.map((text) => fill(text).join("\n * ")).join("\n *\n * ")}\n */`;
}
