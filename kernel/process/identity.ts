// The calls that read and change a thread's users and groups.

import { EINVAL, ENOMEM, EPERM } from "../../abi/errno.ts";
import { UINT32 } from "../../abi/structs.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import { address, id, int } from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { allIds, type Credentials, type Ids, isRoot, MAX_GROUPS, NO_ID } from "./credentials.ts";
import type { Thread } from "./thread.ts";

/** What a supplementary group is charged, in bytes. */
const GROUP_COST = 8;

/** Changes who a thread is. Whoever it was before must lose their hold on it. */
export function setCredentials(thread: Thread, credentials: Credentials): void {
  const { uid, gid } = thread.credentials;
  thread.credentials = credentials;
  if (uid.effective === credentials.uid.effective && gid.effective === credentials.gid.effective) {
    return;
  }
  thread.kernel.footprint?.touchesAll();
  thread.process.isDumpable = false;
  for (const subsystem of thread.kernel.subsystems) subsystem.onIdentityChange?.(thread);
}

/** User ids and group ids follow the same rules. */
function idSyscalls(kind: "uid" | "gid"): Syscall[] {
  const change = (thread: Thread, ids: Ids): number => {
    setCredentials(thread, { ...thread.credentials, [kind]: ids });
    return 0;
  };
  return [
    defineSyscall({
      name: `get${kind}`,
      args: [],
      touches: touchesNothing,
      handler: (thread) => thread.credentials[kind].real,
    }),
    defineSyscall({
      name: `gete${kind}`,
      args: [],
      touches: touchesNothing,
      handler: (thread) => thread.credentials[kind].effective,
    }),
    defineSyscall({
      name: `getres${kind}`,
      args: [address("real"), address("effective"), address("saved")],
      touches: touchesNothing,
      handler({ space, credentials }, real, effective, saved): number {
        const ids = credentials[kind];
        const put = (at: number, value: number): number =>
          copyOut(space, at, UINT32.encode({ value }));
        return put(real, ids.real) || put(effective, ids.effective) || put(saved, ids.saved);
      },
    }),
    defineSyscall({
      name: `setre${kind}`,
      args: [id("real"), id("effective")],
      handler(thread, wantedReal, wantedEffective): number {
        const old = thread.credentials[kind];
        const real = wantedReal === NO_ID ? old.real : wantedReal;
        const effective = wantedEffective === NO_ID ? old.effective : wantedEffective;
        const allowed = [old.real, old.effective].includes(real) &&
          Object.values(old).includes(effective);
        if (!allowed && !isRoot(thread.credentials)) return -EPERM;
        const saves = wantedReal !== NO_ID || (wantedEffective !== NO_ID && effective !== old.real);
        return change(thread, { real, effective, saved: saves ? effective : old.saved });
      },
    }),
    defineSyscall({
      name: `set${kind}`,
      args: [id(kind)],
      handler(thread, wanted): number {
        const old = thread.credentials[kind];
        if (wanted === NO_ID) return -EINVAL;
        if (isRoot(thread.credentials)) return change(thread, allIds(wanted));
        if (wanted !== old.real && wanted !== old.saved) return -EPERM;
        return change(thread, { ...old, effective: wanted });
      },
    }),
    defineSyscall({
      name: `setres${kind}`,
      args: [id("real"), id("effective"), id("saved")],
      handler(thread, real, effective, saved): number {
        const old = thread.credentials[kind];
        const allowed = [NO_ID, old.real, old.effective, old.saved];
        const ownsAll = [real, effective, saved].every((wanted) => allowed.includes(wanted));
        if (!ownsAll && !isRoot(thread.credentials)) return -EPERM;
        return change(thread, {
          real: real === NO_ID ? old.real : real,
          effective: effective === NO_ID ? old.effective : effective,
          saved: saved === NO_ID ? old.saved : saved,
        });
      },
    }),
  ];
}

const getgroups = defineSyscall({
  name: "getgroups",
  args: [int("count"), address("list")],
  touches: touchesNothing,
  handler({ space, credentials: { groups } }, count, list): number {
    if (count === 0) return groups.length;
    if (count < groups.length) return -EINVAL;
    return copyOut(space, list, new Uint8Array(Uint32Array.from(groups).sort().buffer)) ||
      groups.length;
  },
});

const setgroups = defineSyscall({
  name: "setgroups",
  args: [int("count"), address("list")],
  handler(thread, count, list): number {
    if (!isRoot(thread.credentials)) return -EPERM;
    if (count < 0 || count > MAX_GROUPS) return -EINVAL;
    const bytes = new Uint8Array(count * UINT32.size);
    const error = copyIn(thread.space, list, bytes);
    if (error) return error;
    const groups = [...new Uint32Array(bytes.buffer)];
    if (groups.includes(NO_ID)) return -EINVAL;
    if (!thread.kernel.memory.charge(count * GROUP_COST - thread.groupsCharge)) return -ENOMEM;
    thread.groupsCharge = count * GROUP_COST;
    thread.credentials = { ...thread.credentials, groups };
    return 0;
  },
});

/** The getters and setters of ids and supplementary groups. */
export const identitySyscalls: readonly Syscall[] = [
  ...idSyscalls("uid"),
  ...idSyscalls("gid"),
  getgroups,
  setgroups,
];
