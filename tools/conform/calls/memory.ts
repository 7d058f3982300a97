// Loads, stores and mappings.

import { RLIMIT_AS } from "../../../mod.ts";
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

/** `mmap`, for the start of a file, shared, wherever the kernel likes. */
export function mapFile(
  file: Integer,
  length: Integer = PAGE,
  protection: Integer = READ_WRITE,
): Pointer {
  return mmap(NULL, length, protection, CONSTANTS.MAP_SHARED, file, 0);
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

/** `mremap` */
export function mremap(
  address: Pointer,
  length: Integer,
  newLength: Integer,
  flags: Integer,
  target: Pointer = NULL,
): Pointer {
  return define({
    type: "char *",
    c: "mremap",
    fallible: true,
    run: ({ sys }, ...args) => sys.syscall("mremap", ...args),
  })(address, length, newLength, flags, target);
}

/** Lowers `RLIMIT_AS`. */
export const limitAddressSpace: (bytes: Integer) => Result = defineCall(
  (bytes) => `setrlimit(RLIMIT_AS, &(struct rlimit){${bytes}, ${bytes}})`,
  ({ sys }, bytes) => sys.setrlimit(RLIMIT_AS, { cur: bytes, max: bytes }),
);
