// The calls on files that can be mapped.

import { O_CREAT, O_EXCL, O_RDWR, type Stat } from "../../../mod.ts";
import { MUST } from "../c_checks.ts";
import type { CHelper } from "../c_helper.ts";
import type { Work } from "../case_process.ts";
import {
  define,
  defineCall,
  type Expression,
  type Integer,
  type Pointer,
  type Result,
} from "../expression.ts";

const TMP_FOLDER: CHelper = { source: `#define TMP_FOLDER "/tmp"`, withoutLibc: "" };

/** The descriptor of a nameless file of zeros, opened with `flags`. */
export const newFile: (size: Integer, flags: Integer) => Result = define({
  type: "int",
  c: "new_file",
  helper: {
    uses: [MUST, TMP_FOLDER],
    source: `
/* A file of zeros that has no name, and so goes when the program ends. */
static int new_file(long size, int flags) {
  char path[64];
  int writer, file;
  snprintf(path, sizeof path, TMP_FOLDER "/conform-%ld", (long)getpid());
  writer = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
  if (writer == -1) skip("cannot make a file in " TMP_FOLDER);
  file = open(path, flags, 0);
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

/** `memfd_create`, always with the same name. */
export const newMemfd: (flags: Integer) => Result = defineCall(
  (flags) => `memfd_create("conform", ${flags})`,
  ({ sys }, flags) => sys.memfd_create("conform", flags),
);

/** `close` */
export const close: (file: Integer) => Result = defineCall(
  "close",
  ({ sys }, file) => sys.close(file),
);

/** `ftruncate` */
export const ftruncate: (file: Integer, size: Integer) => Result = defineCall(
  "ftruncate",
  ({ sys }, file, size) => sys.ftruncate(file, size),
);

/** `fcntl` */
export const fcntl: (file: Integer, command: Integer, value: Integer) => Result = defineCall(
  "fcntl",
  ({ sys }, file, command, value) => sys.fcntl(file, command, value),
);

/** `umask` */
export const umask: (mask: Integer) => Result = define({
  type: "int",
  c: "umask",
  run: ({ sys }, mask) => sys.umask(mask),
});

const FILE_STATUS: CHelper = {
  uses: [MUST],
  source: `
static struct stat file_status(int file) {
  struct stat status;
  MUST(fstat(file, &status));
  return status;
}`,
};

/** A field that `fstat` gives, without its prefix. The call must succeed. */
export function fileStatus(file: Integer, field: "size" | "mode" | "uid"): Expression<"long"> {
  return define({
    type: "long",
    c: (file) => `file_status(${file}).st_${field}`,
    helper: FILE_STATUS,
    *run(process, file): Work<number> {
      const status: Partial<Stat> = {};
      yield* process.must("fstat(file, &status)", process.sys.fstat(file, status));
      return status[field]!;
    },
  })(file);
}
