// The lines of a story as they come. A loop's laps are folded into one, and memory stays bounded.

import type { Line } from "./line.ts";

/** The most lines in one lap. */
const MAX_LAP = 8;
const MAX_LINES = 100_000;
/** When there are too many, this many on each side of this many preemptions stay, with the later half. */
const [MARGIN, MAX_PREEMPTIONS] = [100, 100];

/** A growing list of lines. */
export class Draft {
  lines: Line[] = [];

  add(line: Line): void {
    this.lines.push(line);
    this.#foldLap();
    if (this.lines.length > MAX_LINES) this.#thin();
  }

  /** Takes back the line of a moment that was not long ago. */
  retract(moment: number): void {
    const place = this.lines.slice(-MAX_LAP).reverse().findIndex((line) => line.moment === moment);
    if (place >= 0) this.lines.splice(-1 - place, 1);
  }

  /** How often a thread has done what it did last, in the loop that it is in. */
  lapsOf(pid: number): number {
    const recent = this.lines.slice(-2 * MAX_LAP).filter((line) => line.pid === pid);
    return Math.max(
      0,
      ...recent.filter(({ what }) => what === recent.at(-1)!.what).map(({ times }) => times),
    );
  }

  #foldLap(): void {
    const { lines } = this;
    for (let length = 1; length <= MAX_LAP && 2 * length <= lines.length; length++) {
      const start = lines.length - length;
      let same = 0;
      while (same < length && isRepeat(lines[start - length + same], lines[start + same])) same++;
      if (same < length) continue;
      lines.splice(start).forEach(({ times }, index) =>
        lines[start - length + index].times += times
      );
      // Two threads that spin in turn make a longer lap of folded ones.
      length = 0;
    }
  }

  #thin(): void {
    const { lines } = this;
    const stays = lines.map((_, index) => index >= MAX_LINES / 2);
    const turns = [...lines.keys()].filter((index) =>
      ["preemption", "upset"].includes(lines[index].kind)
    );
    for (const index of turns.slice(0, MAX_PREEMPTIONS)) {
      stays.fill(true, Math.max(0, index - MARGIN), index + MARGIN);
    }
    let dropped = 0;
    this.lines = lines.filter((line, index) => {
      const counts = (line.kind === "access" || line.kind === "sync") && !line.doubt;
      if (stays[index]) [line.dropped, dropped] = [line.dropped + dropped, 0];
      else dropped += line.dropped + (counts ? 1 : 0);
      return stays[index];
    });
  }
}

function isRepeat(earlier: Line, line: Line): boolean {
  return earlier.pid === line.pid && earlier.what === line.what && line.kind !== "preemption" &&
    earlier.site === line.site && line.dropped === 0;
}
