// The calls that read and set a process's resource limits.

import { EFAULT, EINVAL, ENOMEM, EPERM, ESRCH } from "../../abi/errno.ts";
import * as resources from "../../abi/resource.ts";
import { RLIMIT } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { address, choice, int } from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { type Credentials, isRoot } from "./credentials.ts";
import type { Thread } from "./thread.ts";

/** Linux's `fs.nr_open`, which binds root too. */
const MAX_DESCRIPTORS = 2 ** 20;

const RESOURCE = choice("resource", resources);
const unsupported =
  "`CORE`, `RSS`, `LOCKS` and `RTTIME` are kept, but there is nothing for them to limit.";

/** `prlimit64`, and its two older halves. */
export const limitSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "prlimit64",
    args: [int("pid"), RESOURCE, address("limit"), address("old")],
    unsupported,
    touches(footprint, [pid, _resource, limit]): void {
      if (pid !== 0 || limit !== 0) footprint.touchesAll();
    },
    handler: prlimit,
  }),
  defineSyscall({
    name: "getrlimit",
    args: [RESOURCE, address("limit")],
    touches: touchesNothing,
    handler: (caller, resource, limit) =>
      prlimit(caller, 0, resource, 0, limit) || (limit ? 0 : -EFAULT),
  }),
  defineSyscall({
    name: "setrlimit",
    args: [RESOURCE, address("limit")],
    unsupported,
    handler: (caller, resource, limit) => limit ? prlimit(caller, 0, resource, limit, 0) : -EFAULT,
  }),
];

function prlimit(
  caller: Thread,
  pid: number,
  resource: number,
  limitAddress: number,
  oldAddress: number,
): number {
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
}

function mayLimit(caller: Credentials, { uid, gid }: Credentials): boolean {
  return isRoot(caller) || (Object.values(uid).every((id) => id === caller.uid.real) &&
    Object.values(gid).every((id) => id === caller.gid.real));
}
