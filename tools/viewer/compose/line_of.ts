import { briefLocation } from "../../../kernel/report/text.ts";
import type { SourceLocation } from "../../../mod.ts";

/** The program's own line, as `race.c:9`. Only a place with no line goes by its function. */
export function lineOf(location: SourceLocation | undefined): string {
  const own = location?.caller ?? location;
  return briefLocation(own?.line ? { file: own.file, line: own.line } : own);
}
