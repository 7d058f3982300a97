import type { Shard } from "../../mod.ts";

/** What a search's verdict needs to know beside its result. */
export interface Circumstances {
  /** The most faults in one run; 0 if none were asked for. */
  readonly depth: number;
  readonly shard?: Shard;
  /** Whether the user has stopped the search. */
  readonly interrupted?: boolean;
  /** Turns the paths in a text into what the reader should see. */
  readonly shortenPaths: (text: string) => string;
}
