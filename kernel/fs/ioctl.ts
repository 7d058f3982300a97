import { EBADF, ENOTTY } from "../../abi/errno.ts";
import { O_NONBLOCK } from "../../abi/fcntl.ts";
import { hex, nameOf } from "../../abi/names.ts";
import { UINT32 } from "../../abi/structs.ts";
import { TERMINAL_REQUESTS } from "../../abi/terminal_structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { touchDescriptor, touchFlags } from "./touches.ts";

const REQUESTS = {
  FIONREAD: 0x541b,
  FIONBIO: 0x5421,
  FIONCLEX: 0x5450,
  FIOCLEX: 0x5451,
  ...TERMINAL_REQUESTS,
};
/** One that has no name here shows in hexadecimal, as in Linux's headers. */
const REQUEST: arg.Argument = {
  ...arg.id("request"),
  format(word): string {
    const request = REQUEST.decode(word) >>> 0;
    return Object.values(REQUESTS).includes(request) ? nameOf(REQUESTS, request) : hex(request);
  },
};

/** The requests that any file takes, whatever is behind it. */
export const ioctl: Syscall = defineSyscall({
  name: "ioctl",
  args: [arg.int("descriptor"), REQUEST, arg.address("argument")],
  unsupported:
    "All but `FIONREAD`, `FIONBIO`, `FIOCLEX`, `FIONCLEX` and [a terminal's requests](terminal.md#settings): `ENOTTY`.",
  touches(footprint, [descriptor, request], thread): void {
    const file = touchDescriptor(footprint, thread, descriptor, "poll");
    if (file && request === REQUESTS.FIONBIO) touchFlags(footprint, file);
  },
  handler({ files, space }, number, request, argument): number {
    const descriptor = files.descriptor(number);
    if (!descriptor || descriptor.file.isPathOnly) return -EBADF;
    const { file } = descriptor;
    switch (request) {
      case REQUESTS.FIOCLEX:
      case REQUESTS.FIONCLEX:
        files.setCloseOnExec(number, request === REQUESTS.FIOCLEX);
        return 0;
      case REQUESTS.FIONBIO: {
        const wanted = readStruct(space, argument, UINT32);
        if (typeof wanted === "number") return wanted;
        file.flags = wanted.value ? file.flags | O_NONBLOCK : file.flags & ~O_NONBLOCK;
        return 0;
      }
      case REQUESTS.FIONREAD: {
        const value = file.inode.unread(file);
        if (value === undefined) return -ENOTTY;
        return value < 0 && file.inode.kind.isStream
          ? value
          : copyOut(space, argument, UINT32.encode({ value }));
      }
      default:
        return file.inode.control(request >>> 0, space, argument);
    }
  },
});
