import { EINVAL } from "../../abi/errno.ts";
import { nameOf } from "../../abi/names.ts";
import { fromOsString, toOsString } from "../../abi/os_string.ts";
import {
  PR_GET_CHILD_SUBREAPER,
  PR_GET_DUMPABLE,
  PR_GET_NAME,
  PR_GET_NO_NEW_PRIVS,
  PR_GET_PDEATHSIG,
  PR_GET_TIMERSLACK,
  PR_SET_CHILD_SUBREAPER,
  PR_SET_DUMPABLE,
  PR_SET_NAME,
  PR_SET_NO_NEW_PRIVS,
  PR_SET_PDEATHSIG,
  PR_SET_TIMERSLACK,
} from "../../abi/process.ts";
import { SIGRTMAX } from "../../abi/signals.ts";
import { MAX_THREAD_NAME, UINT32 } from "../../abi/structs.ts";
import { copyOut, readString } from "../../mm/user_copy.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import type { PrctlSettings } from "./settings.ts";

const OPTIONS = {
  PR_SET_PDEATHSIG,
  PR_GET_PDEATHSIG,
  PR_GET_DUMPABLE,
  PR_SET_DUMPABLE,
  PR_SET_NAME,
  PR_GET_NAME,
  PR_SET_TIMERSLACK,
  PR_GET_TIMERSLACK,
  PR_SET_CHILD_SUBREAPER,
  PR_GET_CHILD_SUBREAPER,
  PR_SET_NO_NEW_PRIVS,
  PR_GET_NO_NEW_PRIVS,
};
/** Linux's other options on riscv64. */
// deno-fmt-ignore
const MISSING_OPTIONS = {
  PR_GET_KEEPCAPS: 7, PR_SET_KEEPCAPS: 8, PR_GET_TIMING: 13, PR_SET_TIMING: 14, PR_GET_SECCOMP: 21,
  PR_SET_SECCOMP: 22, PR_CAPBSET_READ: 23, PR_CAPBSET_DROP: 24, PR_GET_SECUREBITS: 27,
  PR_SET_SECUREBITS: 28, PR_MCE_KILL: 33, PR_MCE_KILL_GET: 34, PR_SET_MM: 35, PR_GET_TID_ADDRESS: 40,
  PR_SET_THP_DISABLE: 41, PR_GET_THP_DISABLE: 42, PR_CAP_AMBIENT: 47, PR_SET_MDWE: 65,
  PR_GET_MDWE: 66, PR_GET_AUXV: 0x4155_5856, PR_SET_VMA: 0x5356_4d41, PR_SET_PTRACER: 0x5961_6d61,
};

const OPTION = arg.choice("option", { ...OPTIONS, ...MISSING_OPTIONS });
const OPERANDS = ["value", "third", "fourth", "fifth"].map(operand);

/** A number or a pointer, as the option says. The trace takes a small one for a number. */
function operand(name: string): arg.Argument {
  const pointer = arg.address(name);
  return {
    ...pointer,
    format: (word, space, next) =>
      word < 2 ** 16 ? String(word) : pointer.format(word, space, next),
  };
}

/** Reads or changes one setting of the calling thread or its process. */
export function prctl(settings: PrctlSettings): Syscall {
  const { deathSignals, subreapers } = settings;
  return defineSyscall<number[]>({
    name: "prctl",
    args: [OPTION, ...OPERANDS],
    unsupported:
      "Any option but `NAME`, `PDEATHSIG`, `CHILD_SUBREAPER`, `DUMPABLE`, `NO_NEW_PRIVS` and `TIMERSLACK`: `EINVAL`.",
    touches(footprint, [option]): void {
      if (option !== PR_SET_NAME && option !== PR_GET_NAME) footprint.touchesAll();
    },
    handler(thread, option, value, ...rest): number {
      const { space, process, credentials } = thread;
      switch (option) {
        case PR_SET_NAME: {
          const name = readString(space, value, MAX_THREAD_NAME);
          if (typeof name === "number") return name;
          thread.rename(toOsString(name));
          return 0;
        }
        case PR_GET_NAME: {
          const padded = new Uint8Array(MAX_THREAD_NAME + 1);
          padded.set(fromOsString(thread.name));
          return copyOut(space, value, padded);
        }
        case PR_SET_PDEATHSIG:
          if (value > SIGRTMAX) return -EINVAL;
          if (value === 0) deathSignals.delete(thread);
          else deathSignals.set(thread, value);
          return 0;
        case PR_GET_PDEATHSIG:
          return copyOut(space, value, UINT32.encode({ value: deathSignals.get(thread) }));
        case PR_SET_CHILD_SUBREAPER:
          if (value === 0) subreapers.delete(process);
          else subreapers.add(process);
          return 0;
        case PR_GET_CHILD_SUBREAPER:
          return copyOut(space, value, UINT32.encode({ value: Number(subreapers.has(process)) }));
        case PR_SET_DUMPABLE:
          if (value > 1) return -EINVAL;
          process.isDumpable = value === 1;
          return 0;
        case PR_GET_DUMPABLE:
          return Number(process.isDumpable);
        case PR_SET_NO_NEW_PRIVS:
          if (value !== 1 || rest.some(Boolean)) return -EINVAL;
          thread.credentials = { ...credentials, noNewPrivileges: true };
          return 0;
        case PR_GET_NO_NEW_PRIVS:
          return value || rest.some(Boolean) ? -EINVAL : credentials.noNewPrivileges ? 1 : 0;
        case PR_SET_TIMERSLACK:
          settings.setSlack(thread, value);
          return 0;
        case PR_GET_TIMERSLACK:
          return settings.slackOf(thread);
        default:
          return Object.values(MISSING_OPTIONS).includes(option)
            ? lack(thread, EINVAL, nameOf(MISSING_OPTIONS, option))
            : -EINVAL;
      }
    },
  });
}
