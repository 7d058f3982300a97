// Loads, stores and mappings, and the files that can be mapped.

import { O_CREAT, O_EXCL, O_RDWR, RLIMIT_AS } from "../../../mod.ts";
import { MUST } from "../c_checks.ts";
import type { Work } from "../case_process.ts";
import {
  type Action,
  define,
  defineCall,
  type Integer,
  type Pointer,
  type Result,
} from "../expression.ts";
import { CONSTANTS, NULL, PAGE } from "./constants.ts";

/** Reads a byte. */
export const load: (address: Pointer) => Result = define({
  type: "int",
  c: "load",
  helper: {
    source: "static int load(char *address) { return *(volatile unsigned char *)address; }",
  },
  run: ({ sys }, address) => sys.load8(address),
});

/** Writes a byte. */
export const store: (address: Pointer, byte: Integer) => Action = define({
  type: "void",
  c: "store",
  helper: {
    source: "static void store(char *address, int byte) { *(volatile char *)address = byte; }",
  },
  run: ({ sys }, address, byte) => sys.store8(address, byte),
});

/** `mmap` */
export const mmap: (
  address: Pointer,
  length: Integer,
  protection: Integer,
  flags: Integer,
  file: Integer,
  offset: Integer,
) => Pointer = define({
  type: "char *",
  c: "mmap",
  fallible: true,
  run: ({ sys }, address, length, protection, flags, file, offset) =>
    sys.mmap(address, length, protection, flags, file, offset),
});

/** `PROT_READ | PROT_WRITE` */
export const READ_WRITE: Result = CONSTANTS.PROT_READ.or(CONSTANTS.PROT_WRITE);
/** `MAP_PRIVATE | MAP_ANONYMOUS` */
export const PRIVATE: Result = CONSTANTS.MAP_PRIVATE.or(CONSTANTS.MAP_ANONYMOUS);
/** `MAP_SHARED | MAP_ANONYMOUS` */
export const SHARED: Result = CONSTANTS.MAP_SHARED.or(CONSTANTS.MAP_ANONYMOUS);

/** `mmap`, for anonymous pages wherever the kernel likes. */
export function newPages(
  length: Integer = PAGE,
  protection: Integer = READ_WRITE,
  flags: Integer = PRIVATE,
): Pointer {
  return mmap(NULL, length, protection, flags, -1, 0);
}

/** `munmap` */
export const munmap: (address: Pointer, length: Integer) => Result = defineCall(
  "munmap",
  ({ sys }, address, length) => sys.munmap(address, length),
);

/** `mprotect` */
export const mprotect: (address: Pointer, length: Integer, protection: Integer) => Result =
  defineCall(
    "mprotect",
    ({ sys }, address, length, protection) => sys.mprotect(address, length, protection),
  );

/** Lowers `RLIMIT_AS`. */
export const limitAddressSpace: (bytes: Integer) => Result = defineCall(
  (bytes) => `setrlimit(RLIMIT_AS, &(struct rlimit){${bytes}, ${bytes}})`,
  ({ sys }, bytes) => sys.setrlimit(RLIMIT_AS, { cur: bytes, max: bytes }),
);

/** The descriptor of a nameless file of zeros, opened with `flags`. */
export const newFile: (size: Integer, flags: Integer) => Result = define({
  type: "int",
  c: "new_file",
  helper: {
    uses: [MUST],
    source: `
/* A file of zeros that has no name, and so goes when the program ends. */
static int new_file(long size, int flags) {
  char path[64];
  int writer, file;
  snprintf(path, sizeof path, "/tmp/conform-%ld", (long)getpid());
  writer = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
  if (writer == -1) skip("cannot make a file in /tmp");
  file = open(path, flags);
  MUST(unlink(path));
  MUST(ftruncate(writer, size));
  return MUST(file);
}`,
  },
  *run(process, size, flags): Work<number> {
    const { sys } = process;
    const path = "/tmp/conform";
    const writer = yield* process.must("open(path)", sys.open(path, O_RDWR | O_CREAT | O_EXCL));
    const file = yield* process.must("open(path, flags)", sys.open(path, flags));
    yield* process.must("unlink(path)", sys.unlink(path));
    yield* process.must("ftruncate(writer, size)", sys.ftruncate(writer, size));
    return file;
  },
});

/** `pread` */
export const pread: (file: Integer, to: Pointer, length: Integer, offset: Integer) => Result =
  defineCall("pread", ({ sys }, file, to, length, offset) => sys.pread(file, to, length, offset));

/** `pwrite` */
export const pwrite: (file: Integer, bytes: Pointer, length: Integer, offset: Integer) => Result =
  defineCall(
    "pwrite",
    ({ sys }, file, bytes, length, offset) => sys.pwrite(file, bytes, length, offset),
  );
