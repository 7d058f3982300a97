import type { HTMLAttributes, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { useSize } from "./use_size.ts";

/** The height of a row, in pixels. */
const ROW_HEIGHT = 19;

interface RowsProps extends Omit<HTMLAttributes<HTMLDivElement>, "children"> {
  count: number;
  /** The row to bring into view, whenever this or `of` changes. */
  current: number;
  /** What the rows are of. */
  of: unknown;
  children: (row: number) => VNode;
}

/** A box that scrolls through rows of one height. Only the rows in view exist. */
export function Rows({ count, current, of, children: draw, ...attributes }: RowsProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const { height } = useSize(box);
  const [scrolled, setScrolled] = useState(0);
  useLayoutEffect(() => {
    if (height === 0) return;
    const element = box.current!;
    const top = current * ROW_HEIGHT;
    // A row at the very edge would have no context.
    const margin = Math.min(ROW_HEIGHT, height / 4);
    const fromTop = top - element.scrollTop;
    if (fromTop < margin || fromTop + ROW_HEIGHT > height - margin) {
      element.scrollTop = (current - Math.floor(height / ROW_HEIGHT / 2.1)) * ROW_HEIGHT;
    }
    setScrolled(element.scrollTop);
  }, [current, of, height]);

  const first = Math.min(count, Math.floor(scrolled / ROW_HEIGHT));
  const length = Math.min(count - first, Math.ceil(height / ROW_HEIGHT) + 1);
  const style = {
    "--row": `${ROW_HEIGHT}px`,
    height: `${count * ROW_HEIGHT}px`,
    paddingTop: `${first * ROW_HEIGHT}px`,
  };
  return (
    <div
      ref={box}
      tabindex={0}
      onScroll={() => setScrolled(box.current!.scrollTop)}
      {...attributes}
    >
      <div class="rows" style={style}>
        {Array.from({ length }, (_, offset) => draw(first + offset))}
      </div>
    </div>
  );
}
