import {
  F_ADD_SEALS,
  F_GETLK,
  F_OFD_GETLK,
  F_OFD_SETLK,
  F_OFD_SETLKW,
  F_RDLCK,
  F_SEAL_EXEC,
  F_SEAL_FUTURE_WRITE,
  F_SEAL_GROW,
  F_SEAL_SEAL,
  F_SEAL_SHRINK,
  F_SEAL_WRITE,
  F_SETFD,
  F_SETFL,
  F_SETLK,
  F_SETLKW,
  F_UNLCK,
  F_WRLCK,
  FD_CLOEXEC,
  O_APPEND,
  O_ASYNC,
  O_DIRECT,
  O_LARGEFILE,
  O_NOATIME,
  O_NONBLOCK,
  O_RDWR,
  O_WRONLY,
  SEEK_CUR,
  SEEK_END,
  SEEK_SET,
} from "../../abi/fcntl.ts";
import { FLOCK } from "../../abi/file_structs.ts";
import { nameOf } from "../../abi/names.ts";
import { peek } from "../../mm/peek.ts";
import * as arg from "../traps/arguments.ts";

const NUMBER = arg.long("argument");
const FLAG_NAMES: Readonly<Record<number, Record<string, number>>> = {
  [F_SETFD]: { FD_CLOEXEC },
  [F_SETFL]: { O_WRONLY, O_RDWR, O_APPEND, O_NONBLOCK, O_ASYNC, O_DIRECT, O_LARGEFILE, O_NOATIME },
  [F_ADD_SEALS]: {
    F_SEAL_SEAL,
    F_SEAL_SHRINK,
    F_SEAL_GROW,
    F_SEAL_WRITE,
    F_SEAL_FUTURE_WRITE,
    F_SEAL_EXEC,
  },
};
const LOCK_COMMANDS = [F_GETLK, F_SETLK, F_SETLKW, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW];

/** The last argument of `fcntl`. The trace shows it as a lock, as flags or as a number, by the command. */
export const FCNTL_ARGUMENT: arg.Argument<bigint> = {
  ...NUMBER,
  format(word, space, next, previous): string {
    const command = Number(previous);
    if (FLAG_NAMES[command]) return arg.flags("", FLAG_NAMES[command]).format(word, space, next);
    if (!LOCK_COMMANDS.includes(command)) return NUMBER.format(word, space, next);
    const bytes = peek(space, Number(word), FLOCK.size);
    if (bytes.length < FLOCK.size) return arg.address("").format(word, space, next);
    const { type, whence, start, len } = FLOCK.decode(Uint8Array.from(bytes));
    const names = [
      nameOf({ F_RDLCK, F_WRLCK, F_UNLCK }, type),
      nameOf({ SEEK_SET, SEEK_CUR, SEEK_END }, whence),
    ];
    return `{${names.join(", ")}, start ${start}, length ${len}}`;
  },
};
