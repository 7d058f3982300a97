// Removes IPC objects, as ipcrm(1) does: -m, -s and -q take an id; -M, -S and -Q take a key.

import { errnoName, IPC_PRIVATE, IPC_RMID, type Operation, type Script, type Sys } from "kernlet";

const USAGE = "usage: ipcrm [-m|-s|-q ID] [-M|-S|-Q KEY] ...\n";

/** Removes each object named, and exits with 1 if any could not be. */
export default function* (sys: Sys): ReturnType<Script> {
  const args = sys.argv.slice(1);
  let status = 0;
  do {
    const [flag = "", text = ""] = args.splice(0, 2);
    const byKey = /^-[MSQ]$/.test(flag);
    const value = Number(text);
    // A get call on IPC_PRIVATE would make an object and not find one.
    const valid = /^(0x[\da-f]+|\d+)$/i.test(text) && value < 2 ** 32 &&
      !(byKey && value === IPC_PRIVATE);
    if (!/^-[msq]$/i.test(flag) || !valid) {
      yield* sys.writeAll(2, USAGE);
      return 2;
    }
    const kind = flag[1].toLowerCase();
    const id = byKey ? yield* find(sys, kind, value) : value;
    if (id === -1 || (yield* remove(sys, kind, id)) === -1) {
      yield* sys.writeAll(
        2,
        `ipcrm: ${flag} ${text}: ${errnoName(sys.errno)}\n`,
      );
      status = 1;
    }
  } while (args.length > 0);
  return status;
}

function find(sys: Sys, kind: string, key: number): Operation<number> {
  if (kind === "m") return sys.shmget(key, 0, 0);
  return kind === "s" ? sys.semget(key, 0, 0) : sys.msgget(key, 0);
}

function remove(sys: Sys, kind: string, id: number): Operation<number> {
  if (kind === "m") return sys.shmctl(id, IPC_RMID);
  return kind === "s" ? sys.semctl(id, 0, IPC_RMID) : sys.msgctl(id, IPC_RMID);
}
