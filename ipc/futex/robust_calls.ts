// The calls that say where a thread keeps its list of robust mutexes.

import { EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import { POINTER } from "../../abi/structs.ts";
import { type Ids, isRoot } from "../../kernel/process/credentials.ts";
import { INIT_PID } from "../../kernel/process/process.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../../kernel/traps/syscall.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { ROBUST_HEAD } from "./robust.ts";

/** `set_robust_list` and `get_robust_list`. `heads` has each thread's address. */
export function robustListSyscalls(heads: Map<Thread, number>): Syscall[] {
  return [
    defineSyscall({
      name: "set_robust_list",
      args: [arg.address("head"), arg.size("length")],
      touches: touchesNothing,
      handler(thread, head, length): number {
        if (length !== ROBUST_HEAD.size) return -EINVAL;
        heads.set(thread, head);
        return 0;
      },
    }),
    defineSyscall({
      name: "get_robust_list",
      args: [arg.int("pid"), arg.address("head"), arg.address("length")],
      handler(caller, tid, headAddress, lengthAddress): number {
        const thread = caller.find(tid);
        if (!thread && tid !== INIT_PID) return -ESRCH;
        if (!mayInspect(caller, thread)) return -EPERM;
        const head = thread && heads.get(thread);
        return copyOut(caller.space, lengthAddress, POINTER.encode({ value: ROBUST_HEAD.size })) ||
          copyOut(caller.space, headAddress, POINTER.encode({ value: head }));
      },
    }),
  ];
}

/** Linux asks what it would ask of a debugger. No thread stands for init, which is root's. */
function mayInspect({ process, credentials }: Thread, target: Thread | undefined): boolean {
  if (isRoot(credentials) || target?.process === process) return true;
  const areAll = (ids: Ids, id: number): boolean => Object.values(ids).every((one) => one === id);
  return target !== undefined && target.process.isDumpable &&
    areAll(target.credentials.uid, credentials.uid.real) &&
    areAll(target.credentials.gid, credentials.gid.real);
}
