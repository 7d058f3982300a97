// When each page will be used, as a first run has shown. Time is the count of accesses.
//
// A list of every use would be too long. But while a loop goes round a few pages, none of them can
// be the one whose next use is furthest off. So uses of a page with only a few other pages between
// them are kept as one span, from the first to the last.

/** The most spans. Each takes 16 bytes of the host's memory. */
export const MAX_SPANS: number = 2 ** 24;
/** The most other pages between two uses of one span. */
const MAX_BETWEEN = 8;

/** The future of one run. */
export class Forecast {
  /** How many victims were picked without a true knowledge of the future. */
  guesses = 0;
  /** By page: the start and the end of each span. */
  readonly #spans: number[][] = [];
  /** By page: where its first span that is not over starts in that list. */
  readonly #reached: number[] = [];
  /** The pages that were used last, the latest first. */
  readonly #recent: number[];
  #spanCount = 0;
  #hasFailed = false;

  /** @param frames How many pages RAM will hold. */
  constructor(frames: number) {
    this.#recent = new Array(1 + Math.min(MAX_BETWEEN, frames >> 1)).fill(-1);
  }

  /** Whether the first run has gone on for too long to be written down. */
  get isFull(): boolean {
    return this.#spanCount > MAX_SPANS;
  }

  /** In the first run: a page is used. */
  note(page: number, time: number): void {
    const recent = this.#recent;
    const spans = this.#spans[page] ??= [];
    let place = recent.indexOf(page);
    if (place >= 0) spans[spans.length - 1] = time;
    else {
      spans.push(time, time);
      this.#spanCount++;
      place = recent.length - 1;
    }
    for (; place > 0; place--) recent[place] = recent[place - 1];
    recent[0] = page;
  }

  /** In the second run: when a page is next used. Inside a span that is `now`, and after the last never. */
  nextUse(page: number, now: number): number {
    const spans = this.#spans[page] ?? [];
    let place = this.#reached[page] ?? 0;
    while (spans[place + 1] < now) place += 2;
    this.#reached[page] = place;
    return place < spans.length ? Math.max(now, spans[place]) : Infinity;
  }

  /** In the second run: a page is used. A program that looks at its own paging may not do as it did. */
  confirm(page: number, now: number): void {
    this.#hasFailed ||= this.nextUse(page, now) !== now;
  }

  /** A victim has been picked. `isTie` says that all the pages were in spans, and so could not be told apart. */
  relyOn(isTie: boolean): void {
    if (isTie || this.#hasFailed) this.guesses++;
  }
}
