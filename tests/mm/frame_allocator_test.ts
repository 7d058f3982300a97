// Frames and their reference counts.

import { assertEquals, assertThrows } from "@std/assert";
import { KernelPanic, PAGE_SIZE } from "kernlet";
import { NO_FRAME, StackAllocator } from "../../mm/frame_allocator.ts";
import { PhysicalMemory } from "../../mm/physical_memory.ts";
import { Ram } from "../../mm/ram.ts";

Deno.test("the allocator hands out each frame once", () => {
  const frames = new StackAllocator(3);
  assertEquals([0, 1, 2, 3].map(() => frames.allocate()), [0, 1, 2, NO_FRAME]);
  assertEquals(frames.freeCount, 0);
});

Deno.test("a frame is free again only after its last reference", () => {
  const frames = new StackAllocator(1);
  const frame = frames.allocate();
  frames.retain(frame);
  frames.release(frame);
  assertEquals([frames.references(frame), frames.allocate()], [1, NO_FRAME]);
  frames.release(frame);
  assertEquals([frames.freeCount, frames.allocate()], [1, frame]);
});

Deno.test("a double free panics, and so does sharing a free frame", () => {
  const frames = new StackAllocator(2);
  const frame = frames.allocate();
  frames.release(frame);
  assertThrows(() => frames.release(frame), KernelPanic, "double free");
  assertThrows(() => frames.retain(frame), KernelPanic, "while free");
});

Deno.test("a reused frame shows nothing of its last user", () => {
  const memory = new PhysicalMemory(new Ram(1));
  const frame = memory.allocateZeroed();
  memory.ram.bytes.fill(0xff);
  memory.frames.release(frame);
  assertEquals([memory.allocateZeroed(), memory.ram.bytes], [frame, new Uint8Array(PAGE_SIZE)]);
});
