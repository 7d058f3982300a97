// The loader is a program like any other, so only its words tell that it has missed a library.

import { toText } from "../abi/text.ts";
import type { Report } from "../kernel/report/report.ts";
import type { HostStreams } from "../kernel/terminal/console.ts";

/** What glibc's loader says, and what musl's does. */
const COMPLAINT =
  /(?:error while loading shared libraries:|Error loading shared library) ([^:\n]+): [^\n]*No such file/g;
/** How many of the last bytes of standard error are searched. */
const KEPT = 2048;

/** Passes the console's reads and writes on, and keeps the end of standard error. */
export class LoaderWatch implements HostStreams {
  #tail = "";

  constructor(private readonly inner: HostStreams) {}

  read(buffer: Uint8Array): number {
    return this.inner.read(buffer);
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): number {
    if (descriptor === 2) this.#tail = (this.#tail + toText(bytes.subarray(-KEPT))).slice(-KEPT);
    return this.inner.write(descriptor, bytes);
  }

  /** Its part of the report. */
  summary(): Pick<Report, "missingLibraries"> {
    const names = new Set(this.#tail.matchAll(COMPLAINT).map(([, name]) => name));
    return names.size > 0 ? { missingLibraries: [...names] } : {};
  }
}
