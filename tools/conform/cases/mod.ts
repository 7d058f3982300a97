// The conformance suite.

import type { Case } from "../case.ts";
import { COPY_ON_WRITE_CASES } from "./copy_on_write.ts";
import { FAULT_CASES } from "./faults.ts";
import { MAPPING_CASES } from "./mappings.ts";
import { MEMFD_CASES } from "./memfd.ts";
import { MREMAP_CASES } from "./mremap.ts";
import { NAMED_MEMORY_CASES } from "./named_memory.ts";
import { NAMED_SEMAPHORE_CASES } from "./named_semaphores.ts";
import { OBJECT_CASES } from "./objects.ts";
import { PERMISSION_CASES } from "./permissions.ts";
import { QUEUE_CASES } from "./queues.ts";
import { SEGMENT_CASES } from "./segments.ts";
import { SEMAPHORE_CASES } from "./semaphores.ts";
import { SHMAT_CASES } from "./shmat.ts";
import { SHMAT_ERROR_CASES } from "./shmat_errors.ts";

/** Every case, in the order in which they run. */
export const CASES: readonly Case[] = [
  ...SHMAT_CASES,
  ...SHMAT_ERROR_CASES,
  ...PERMISSION_CASES,
  ...SEGMENT_CASES,
  ...OBJECT_CASES,
  ...SEMAPHORE_CASES,
  ...QUEUE_CASES,
  ...MAPPING_CASES,
  ...COPY_ON_WRITE_CASES,
  ...FAULT_CASES,
  ...MREMAP_CASES,
  ...MEMFD_CASES,
  ...NAMED_MEMORY_CASES,
  ...NAMED_SEMAPHORE_CASES,
];
