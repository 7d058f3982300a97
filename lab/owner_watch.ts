// Notes which processes make or remove IPC objects. One of those that is killed has no chance to tidy up.

import { ENOSPC } from "../abi/errno.ts";
import { IPC_RMID } from "../abi/ipc.ts";
import { SYSCALL_NUMBERS } from "../abi/syscall_numbers.ts";
import { SHM_FOLDER } from "../kernel/fs/open_file.ts";
import type { Injection } from "../kernel/inject/injection.ts";
import type { Chooser, StartingCall, Task } from "../kernel/scheduling/chooser.ts";
import { peek } from "../mm/peek.ts";
import { Relay } from "./relay.ts";

const { shmget, semget, msgget, shmctl, semctl, msgctl, openat, unlinkat, mq_open, mq_unlink } =
  SYSCALL_NUMBERS;

/** A chooser that fills a set with their ids. */
export class OwnerWatch extends Relay {
  constructor(inner: Chooser, private readonly owners: Set<number>) {
    super(inner);
  }

  override chooseInjections(task: Task, call: StartingCall): Injection[] {
    if (makesOrRemoves(task, call)) this.owners.add(task.pid);
    return super.chooseInjections(task, call);
  }
}

function makesOrRemoves(task: Task, call: StartingCall): boolean {
  switch (call.number) {
    case shmget:
    case semget:
    case msgget:
    case mq_open:
      // These can run out of room only when they make something.
      return call.canMeet(ENOSPC);
    case shmctl:
    case msgctl:
      return call.values()?.[1] === IPC_RMID;
    case semctl:
      return call.values()?.[2] === IPC_RMID;
    case openat:
      return call.canMeet(ENOSPC) && isPosixName(task, call);
    case unlinkat:
      return isPosixName(task, call);
    default:
      return call.number === mq_unlink;
  }
}

function isPosixName({ space }: Task, { words }: StartingCall): boolean {
  const start = `${SHM_FOLDER}/`;
  return String.fromCharCode(...peek(space, Number(words[1]), start.length)) === start;
}
