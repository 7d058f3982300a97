// System V shared memory, as a kernel module.

import { SHM_DEST } from "../../abi/ipc.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Subsystem } from "../../kernel/module.ts";
import { settingsFiles } from "../../kernel/procfs/settings.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { leftover, objectView, OWNER_COLUMNS, sysvipcFile } from "../listing.ts";
import { type Segment, segmentOf, Segments, SHM_RANGES } from "./segments.ts";
import { shmat } from "./shmat.ts";
import { shmctl } from "./shmctl.ts";
import { shmdt } from "./shmdt.ts";
import { shmget } from "./shmget.ts";

const COLUMNS = {
  size: 21,
  cpid: 5,
  lpid: 5,
  nattch: 6,
  ...OWNER_COLUMNS,
  atime: 10,
  dtime: 10,
  ctime: 10,
  rss: 21,
  swap: 21,
};

/** Adds `shmget`, `shmat`, `shmdt` and `shmctl` to a kernel. */
export function shmModule(kernel: Kernel): Subsystem & { segments: Segments } {
  const segments = new Segments(kernel);
  const all = (): Segment[] => [...segments.table];
  return {
    segments,
    syscalls: [shmget(segments), shmat(segments), shmdt, shmctl(segments)],
    procFiles: () => ({
      "sysvipc/shm": sysvipcFile(
        segments.table,
        "shmid",
        COLUMNS,
        (segment) => ({
          ...segments.stateOf(segment),
          size: segment.size,
          rss: segment.memory.frames.size * PAGE_SIZE,
          swap: segment.memory.swapped.size * PAGE_SIZE,
        }),
      ),
      ...settingsFiles(segments.limits, SHM_RANGES),
      "sys/kernel/shm_next_id": segments.table.nextIdFile(),
    }),
    namedMemory: () => all().map(({ memory }) => memory),
    segment: (id) => segments.table.find(id),
    check: () => checkAttachments(segments),
    leftovers: () =>
      all().filter(({ permissions }) => !(permissions.mode & SHM_DEST)).map((segment) =>
        leftover("segment", segment, `${segment.size} bytes, made by pid ${segment.cpid}`)
      ),
    objects: () =>
      all().map((segment) => {
        const { size, nattch, permissions, memory } = segment;
        const removed = permissions.mode & SHM_DEST ? ", removed" : "";
        const details = `${size} bytes, shm_nattch ${nattch}${removed}`;
        return objectView("segment", segment, details, memory);
      }),
    shutDown: () => all().forEach((segment) => segments.remove(segment)),
  };
}

function checkAttachments({ kernel, table, attachments }: Segments): void {
  const byMemory = new Map<unknown, Segment>(
    [...table].map((segment) => [segment.memory, segment]),
  );
  const found = new Map<Segment, number>();
  // The child of a vfork has its parent's address space, which counts once.
  for (const [space, [{ pid }]] of Map.groupBy(kernel.living(), ({ image }) => image.space)) {
    const attached = [...space.mappings].filter(segmentOf);
    for (const mapping of space.mappings) {
      const segment = segmentOf(mapping) ?? byMemory.get(mapping.region.shared?.object);
      if (segment) found.set(segment, (found.get(segment) ?? 0) + 1);
    }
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
