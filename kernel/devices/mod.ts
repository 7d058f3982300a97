// The rest of /dev: random bytes, a full disk, and the links to a process's own descriptors.

import { ENOSPC, ENXIO } from "../../abi/errno.ts";
import { fillAtRandom, fillWithZeros, NullDevice } from "../fs/devices.ts";
import type { Directory } from "../fs/directory.ts";
import type { Transfer } from "../fs/inode.ts";
import { SymbolicLink } from "../fs/symbolic_link.ts";
import type { KernelModule } from "../module.ts";

const LINKS = {
  fd: "/proc/self/fd",
  stdin: "/proc/self/fd/0",
  stdout: "/proc/self/fd/1",
  stderr: "/proc/self/fd/2",
};

/** Reads as endless zeros, and has no room for any write. */
class FullDevice extends NullDevice {
  override read({ buffer }: Transfer): number {
    return fillWithZeros(buffer);
  }

  override write(): number {
    return -ENOSPC;
  }
}

/** Reads as the machine's seeded random bytes. What is written to it changes nothing. */
class RandomDevice extends NullDevice {
  constructor(number: number, device: number, private readonly random: () => number) {
    super(number, device);
  }

  override read({ buffer }: Transfer): number {
    return fillAtRandom(buffer, this.random, Infinity);
  }
}

/** `/dev/tty` in a machine that has no terminal. */
class MissingTerminal extends NullDevice {
  override open(): number {
    return -ENXIO;
  }
}

/** Adds `/dev/tty`, `/dev/full`, `/dev/random`, `/dev/urandom`, `/dev/fd` and `/dev/std*`. */
export const devicesModule: KernelModule = ({ fs, random }) => {
  const dev = fs.root.entries.get("dev") as Directory;
  dev.link("full", new FullDevice(fs.nextNumber(), 0x107));
  dev.link("random", new RandomDevice(fs.nextNumber(), 0x108, random));
  dev.link("urandom", new RandomDevice(fs.nextNumber(), 0x109, random));
  if (!dev.entries.has("tty")) dev.link("tty", new MissingTerminal(fs.nextNumber(), 0x500));
  for (const [name, text] of Object.entries(LINKS)) {
    dev.link(name, new SymbolicLink({ number: fs.nextNumber(), mode: 0o777 }, text));
  }
  return { syscalls: [] };
};
