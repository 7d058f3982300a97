import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { withCommas } from "../../../wording/counted.ts";

/** A list that may be too long to draw. */
interface LongList<Item> {
  items: readonly Item[];
  /** How many items are drawn until the reader asks for more. */
  limit: number;
  /** As many again are drawn wherever they stand, if they matter. */
  matters?: (item: Item) => boolean;
  children: (item: Item) => VNode;
}

/** The start of a list, the items that matter, and a button for more. */
export function Shortened<Item>(
  { items, limit: first, matters, children: draw }: LongList<Item>,
): VNode {
  const [factor, setFactor] = useState(1);
  const limit = first * factor;
  const extra = matters ? items.slice(limit).filter(matters).slice(0, limit) : [];
  const drawn = [...items.slice(0, limit), ...extra];
  const missing = items.length - drawn.length;
  return (
    <>
      {drawn.map(draw)}
      {missing > 0 && (
        <button type="button" class="more" onClick={() => setFactor(4 * factor)}>
          {withCommas(missing)} more
        </button>
      )}
    </>
  );
}
