import type { Thread } from "../process/thread.ts";

/** Tells a tracer that all that one thread has done so far happens before what another does next. */
export function handOver(from: Thread, to: Thread): void {
  const { tracer } = from.kernel;
  if (!tracer) return;
  const channel = {};
  tracer.release(from, channel);
  tracer.acquire(to, channel);
}
