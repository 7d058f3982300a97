// Notes the writes that an injected fault has failed or cut short, until the program tries again.

import { errnoName } from "../../abi/names.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { peekInto } from "../../mm/peek.ts";
import type { UserRange } from "../../mm/user_buffer.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { Process } from "../process/process.ts";
import type { Call } from "../traps/call.ts";
import { ownLocation } from "./place_of_call.ts";
import { type Explainable, type LostWrite, MAX_NOTES, type Report } from "./report.ts";
import { formatLocation, inBytes } from "./text.ts";

/** A later write is another try if it starts with this many of the same bytes. */
const COMPARED_BYTES = 64;
/** The calls that report the failure of an earlier write. */
const FLUSHES = ["fsync", "fdatasync", "close"];
/** What a note calls the console. */
export const STANDARD_OUTPUT = "standard output";

/** A write that has not been tried again. */
interface Loss {
  readonly note: LostWrite;
  readonly writer: Process;
  readonly file: OpenFile;
  /** How the write began, and how the part that was lost did. Of a flush, neither is known. */
  readonly starts: readonly Uint8Array[] | undefined;
}

/** The writes that one run has lost. */
export class LostWriteLog {
  #losses: Loss[] = [];

  /** Hears of a call that is made to fail, or has been cut short. */
  noteFailure(call: Call, result: number): void {
    const write = writeOf(call);
    if (!write || this.#losses.length >= MAX_NOTES) return;
    const { file, ranges } = write;
    const { context, space, files, process: writer } = call.thread;
    // An error message that cannot be written cannot be complained of either.
    if (file === files.file(2) && file !== files.file(1)) return;
    if (!ranges && !file.isDirty) return;
    this.#dropRetried(call);
    const note = {
      call: call.syscall!.name,
      file: file.inode.kind.console ? STANDARD_OUTPUT : file.path,
      ...result < 0 ? { errno: -result } : { written: result },
      location: ownLocation(context),
    };
    const starts = ranges &&
      [0, Math.max(0, result)].map((offset) => bytesAt(space, ranges, offset));
    this.#losses.push({ note, writer, file, starts });
  }

  /** Hears of any other call as it ends. */
  note(call: Call): void {
    if (this.#losses.length > 0 && !call.injected) this.#dropRetried(call);
  }

  /** Its part of the report. A writer that failed has noticed, and a file that is gone needed no flush. */
  summary(): Pick<Report, "lostWrites"> {
    const lost = this.#losses.filter(({ writer, file, starts }) =>
      writer.waitStatus === 0 && (starts || file.inode.linked)
    );
    return lost.length > 0 ? { lostWrites: lost.map(({ note }) => note) } : {};
  }

  #dropRetried(call: Call): void {
    const write = call.syscall?.name === "close" ? undefined : writeOf(call);
    if (!write) return;
    const start = write.ranges && bytesAt(call.thread.space, write.ranges, 0);
    this.#losses = this.#losses.filter(({ file, starts }) =>
      starts
        ? !start || !starts.some((lost) => beginAlike(lost, start))
        : file.path !== write.file.path
    );
  }
}

/** The file that a call writes to or flushes, and what it writes. */
function writeOf(call: Call): { file: OpenFile; ranges?: readonly UserRange[] } | undefined {
  const movement = call.movement();
  const flushes = FLUSHES.includes(call.syscall?.name ?? "");
  if (!flushes && movement?.direction !== "write") return undefined;
  const file = call.thread.files.file(movement?.descriptor ?? Number(call.words[0]));
  return file && { file, ranges: movement?.ranges };
}

function bytesAt(space: AddressSpace, ranges: readonly UserRange[], offset: number): Uint8Array {
  const bytes = new Uint8Array(COMPARED_BYTES);
  let done = 0;
  for (const { base, length } of ranges) {
    const skipped = Math.min(offset, length);
    const part = bytes.subarray(done, done + length - skipped);
    if (peekInto(space, base + skipped, part) < 0) break;
    offset -= skipped;
    done += part.length;
  }
  return bytes.subarray(0, done);
}

function beginAlike(one: Uint8Array, other: Uint8Array): boolean {
  return one.every((byte, index) => byte === (other[index] ?? byte));
}

/** The lost writes of a run that claims to have succeeded. */
export function unnoticedWrites(
  { status, companions = [], lostWrites = [] }: Explainable,
): LostWrite[] {
  return status === 0 && companions.every(({ status }) => status === 0) ? lostWrites : [];
}

/** One of those, in words. */
export function describeLostWrite(
  { call, file, errno, written, location }: LostWrite,
  shortenPath: (file: string) => string = (file) => file,
): string {
  const what = FLUSHES.includes(call) ? `${call} of ${file}` : `${call} to ${file}`;
  const where = location ? ` at ${formatLocation(location.caller ?? location, shortenPath)}` : "";
  const how = errno ? `failed with ${errnoName(errno)}` : `wrote only ${inBytes(written!)}`;
  return `the program ends with status 0, although its ${what}${where} ${how} and was never tried again`;
}
