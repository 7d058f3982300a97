// The tree of mappings answers as a plain scan of the pages would.

import { assertEquals } from "@std/assert";
import { seededRandom } from "../../kernel/random.ts";
import { MappingList } from "../../mm/mapping_list.ts";

const [PAGE, PAGES] = [4096, 300];

Deno.test("lookups and the gap search agree with a scan, through any inserts, changes and removals", () => {
  const random = seededRandom(1);
  const list = new MappingList();
  const owners = new Array(PAGES).fill(undefined);
  const isFree = (first, count) =>
    first + count <= PAGES && owners.slice(first, first + count).every((owner) => !owner);
  for (let round = 0; round < 4000; round++) {
    const [page, count, alignment] = [
      1 + random() % (PAGES - 1),
      1 + random() % 5,
      1 << random() % 3,
    ];
    const owner = owners[page];
    if (isFree(page, count)) {
      const mapping = { start: page * PAGE, end: (page + count) * PAGE };
      list.insert(mapping);
      owners.fill(mapping, page, page + count);
    } else if (owner && owner.start < page * PAGE) {
      owners.fill(undefined, owner.start / PAGE, page);
      list.alter(owner, { start: page * PAGE });
    } else if (owner && round % 3 === 0) {
      list.remove(owner);
      owners.fill(undefined, page, owner.end / PAGE);
    }
    assertEquals(list.at(page * PAGE + 7), owners[page]);
    assertEquals(
      list.overlapping(page * PAGE, (page + 9) * PAGE),
      [...new Set(owners.slice(page, page + 9))].filter(Boolean),
    );
    const highest = owners.findLastIndex((_, at) =>
      at >= 8 && at + count <= 290 && at % alignment === 0 && isFree(at, count)
    );
    assertEquals(
      list.findGap(count * PAGE, alignment * PAGE, 8 * PAGE, 290 * PAGE),
      highest < 0 ? undefined : highest * PAGE,
    );
  }
});
