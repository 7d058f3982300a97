import { assertEquals } from "@std/assert";
import { seededRandom } from "../../../kernel/random.ts";
import { TimerHeap } from "../../../kernel/time/timer_heap.ts";

Deno.test("the soonest timer is the earliest, and of equals the one set first", () => {
  const random = seededRandom(1);
  const heap = new TimerHeap();
  const set = [];
  for (let id = 0; id < 3000; id++) {
    if (random() % 5 < 3) {
      set.push({ id, deadline: random() % 20 });
      heap.add(set.at(-1), set.at(-1).deadline);
    } else if (set.length > 0) heap.remove(set.splice(id % 2 ? random() % set.length : 0, 1)[0]);
    assertEquals(heap.soonest?.id, set.sort((one, other) => one.deadline - other.deadline)[0]?.id);
  }
});
