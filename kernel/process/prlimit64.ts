import { EINVAL, ENOMEM, EPERM, ESRCH } from "../../abi/errno.ts";
import * as resources from "../../abi/resource.ts";
import { RLIMIT } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { address, choice, int } from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { type Credentials, isRoot } from "./credentials.ts";

/** Linux's `fs.nr_open`, which binds root too. */
const MAX_DESCRIPTORS = 2 ** 20;

/** Reads and sets a process's resource limits. */
export const prlimit64: Syscall = defineSyscall({
  name: "prlimit64",
  args: [int("pid"), choice("resource", resources), address("limit"), address("old")],
  unsupported: "Only `AS`, `DATA`, `MEMLOCK`, `NOFILE`, `NPROC` and `SIGPENDING` are enforced.",
  handler(caller, pid, resource, limitAddress, oldAddress): number {
    const { space, credentials } = caller;
    const limit = limitAddress === 0 ? undefined : readStruct(space, limitAddress, RLIMIT);
    if (typeof limit === "number") return limit;
    const target = caller.find(pid);
    if (!target) return -ESRCH;
    if (target !== caller && !mayLimit(credentials, target.credentials)) {
      return -EPERM;
    }
    const old = target.rlimits[resource];
    if (!old || (limit && limit.cur > limit.max)) return -EINVAL;
    if (limit && resource === resources.RLIMIT_NOFILE && limit.max > MAX_DESCRIPTORS) return -EPERM;
    if (limit && limit.max > old.max && !isRoot(credentials)) return -EPERM;

    const error = oldAddress && copyOut(space, oldAddress, RLIMIT.encode(old));
    if (limit && error !== -ENOMEM) target.process.rlimits = target.rlimits.with(resource, limit);
    return error;
  },
});

function mayLimit(caller: Credentials, { uid, gid }: Credentials): boolean {
  return isRoot(caller) || (Object.values(uid).every((id) => id === caller.uid.real) &&
    Object.values(gid).every((id) => id === caller.gid.real));
}
