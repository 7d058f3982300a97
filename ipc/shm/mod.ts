// System V shared memory, as a kernel module.

import { hex } from "../../abi/names.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Subsystem } from "../../kernel/module.ts";
import type { Leftover } from "../../kernel/report/report.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { MODE_BITS } from "../permissions.ts";
import { type Segment, segmentOf, Segments } from "./segments.ts";
import { shmat } from "./shmat.ts";
import { shmctl } from "./shmctl.ts";
import { shmdt } from "./shmdt.ts";
import { shmget } from "./shmget.ts";

/** Adds `shmget`, `shmat`, `shmdt` and `shmctl` to a kernel. */
export function shmModule(kernel: Kernel): Subsystem {
  const segments = new Segments(kernel);
  const all = (): Segment[] => [...segments.table];
  return {
    syscalls: [shmget(segments), shmat(segments), shmdt, shmctl(segments)],
    namedMemory: () => all().map(({ memory }) => memory),
    check: () => checkAttachments(segments),
    leftovers: () => all().map(describe),
    shutDown: () => all().forEach((segment) => segments.remove(segment)),
  };
}

function checkAttachments({ kernel, table, attachments }: Segments): void {
  const found = new Map<Segment, number>();
  for (const { pid, space } of kernel.living()) {
    const attached = [...space.mappings].flatMap((mapping) => segmentOf(mapping) ?? []);
    for (const segment of attached) found.set(segment, (found.get(segment) ?? 0) + 1);
    const counted = attachments.get(space) ?? 0;
    if (counted === attached.length) continue;
    throw new KernelPanic(`pid ${pid} counts ${counted} attachments, but has ${attached.length}`);
  }
  for (const segment of new Set([...table, ...found.keys()])) {
    const { id, nattch } = segment;
    const actual = found.get(segment) ?? 0;
    if (table.find(id) !== segment) {
      throw new KernelPanic(`segment ${id} is destroyed, but attached`);
    }
    if (nattch === actual) continue;
    throw new KernelPanic(`segment ${id} has shm_nattch ${nattch}, but ${actual} attachments`);
  }
}

function describe({ id, size, cpid, permissions: { key, mode } }: Segment): Leftover {
  const octal = (mode & MODE_BITS).toString(8).padStart(4, "0");
  const description = `key ${hex(key >>> 0)}, ${size} bytes, mode ${octal}, made by pid ${cpid}`;
  return { kind: "segment", id, key, description };
}
