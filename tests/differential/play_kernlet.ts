// kernlet's side of the comparison: the twin of `player.c`, as a script.

import * as k from "kernlet";
import {
  ARENA,
  ARENA_PAGES,
  OWN_BUFFER,
  PICKED,
  PLAIN_USER,
  type Sequence,
  type Step,
} from "./sequence.ts";
import { onEveryVariant } from "./paging.ts";

type Play<T> = Generator<unknown, T, unknown>;

/** The answers to a sequence. A broken invariant or a death is one more answer, so it shrinks too. */
export function playOnKernlet(sequence: Sequence): string[] {
  return onEveryVariant((options) => play(sequence, options));
}

function play({ root, limits, steps }: Sequence, options: k.MachineOptions): string[] {
  const id = root ? 0 : PLAIN_USER;
  const machine = new k.Machine({
    memory: 4 * 2 ** 20,
    uid: id,
    gid: id,
    groups: [],
    limits,
    files: { "/folder": null },
    checkEverySyscall: true,
    ...options,
  });
  const answers: string[] = [];
  try {
    const report = machine.run(function* (sys) {
      // The optimal policy makes each run twice.
      answers.length = 0;
      yield* sys.chmod("/folder", 0o777);
      yield* sys.chdir("/folder");
      yield* sys.sigaction(k.SIGPIPE, { handler: k.SIG_IGN });
      yield* new Player(sys, steps, answers, [], PICKED).start();
    });
    if (report.status !== 0) answers.push(...k.explain(report));
  } catch (error) {
    answers.push(String(error));
  }
  return answers;
}

/** One process. */
class Player {
  #next = 0;

  constructor(
    private readonly sys: k.Sys,
    private readonly steps: Step[],
    private readonly answers: string[],
    /** The pids of the sequence, in the order of their forks. */
    private readonly family: number[],
    private picked: number,
  ) {}

  *start(): Play<void> {
    this.family.push(yield* this.sys.getpid());
    const handler = this.#onFault.bind(this);
    for (const signal of [k.SIGSEGV, k.SIGBUS]) {
      yield* this.sys.sigaction(signal, { handler, flags: k.SA_NODEFER });
    }
    yield* this.#playTheRest();
  }

  /** A script has no `longjmp`, so the handler never returns: it plays on from the next step. */
  *#onFault(_: k.Sys, { signo, code, addr }: k.SignalInfo): Play<void> {
    this.answers.push(`${signo === k.SIGBUS ? "bus" : "fault"} ${code} ${this.#fromReal(addr!)}`);
    yield* this.#playTheRest();
  }

  *#playTheRest(): Play<void> {
    while (this.#next < this.steps.length) {
      this.answers.push(yield* this.#play(this.steps[this.#next++]));
    }
    yield* this.sys.exit(0);
  }

  *#play({ call, args, child }: Step): Play<string> {
    const { sys } = this;
    const [a, b, c, d] = args;
    switch (call) {
      case "shmat":
        return this.#answer(this.#notePick(yield* sys.shmat(a, b, c)));
      case "shmdt": {
        const result = yield* sys.shmdt(this.#toReal(a));
        if (result === 0 && a === PICKED) this.picked = PICKED;
        return this.#answer(result);
      }
      case "shmctl":
        return yield* this.#shmctl(a, b, c);
      case "ipc_set":
        return this.#answer(yield* sys.shmctl(a, k.IPC_SET, { uid: b, gid: c, mode: d }));
      case "mmap":
        return this.#answer(this.#notePick(yield* sys.mmap(a, b, c, d)));
      case "mremap":
        return this.#answer(this.#notePick(yield* sys.mremap(a, b, c, d, args[4])));
      case "mincore": {
        const vector = new Uint8Array(Math.ceil(b / k.PAGE_SIZE));
        const result = yield* sys.mincore(a, b, c === OWN_BUFFER ? vector : c);
        return [this.#answer(result), ...result === 0 && c === OWN_BUFFER ? vector : []].join(" ");
      }
      case "setrlimit":
        return this.#answer(yield* sys.setrlimit(a, { cur: b, max: c }));
      case "mmap_file":
        return this.#answer(yield* sys.syscall("mmap", ...args));
      case "semctl": {
        const result = yield* sys.syscall(call, ...args);
        return this.#answer(
          c === k.GETPID && result > 0 ? this.family.indexOf(result) + 1 : result,
        );
      }
      case "mprotect":
        return this.#answer(yield* sys.mprotect(this.#toReal(a), b, c));
      case "load":
        return `= ${yield* sys[`load${b * 8 as 8 | 16 | 32 | 64}`](this.#toReal(a))}`;
      case "store":
        if (b === 8) yield* sys.store64(this.#toReal(a), BigInt(c) << 32n | BigInt(c));
        else yield* sys[`store${b * 8 as 8 | 16 | 32}`](this.#toReal(a), c);
        return this.#answer(0);
      case "checksum": {
        const { buffer } = yield* sys.loadBytes(this.#toReal(a), k.PAGE_SIZE);
        return this.#answer(new Uint32Array(buffer).reduce((sum, word) => (sum * 31 + word) >>> 0));
      }
      case "setgroups":
        return this.#answer(yield* sys.setgroups(a ? [b] : []));
      case "fork": {
        const player = new Player(sys, child!, this.answers, this.family, this.picked);
        const ending = { status: -1 };
        yield* sys.waitpid(yield* sys.fork(() => player.start()), ending);
        return this.#answer(ending.status);
      }
      default:
        return this.#answer(yield* sys.syscall(call, ...args));
    }
  }

  *#shmctl(id: number, command: number, buffer: number): Play<string> {
    const own = {} as k.ShmidDs & k.ShmLimits & k.ShmUsage;
    const result = yield* this.sys.shmctl(id, command, buffer === OWN_BUFFER ? own : buffer);
    const fields = Object.keys(own).length > 0 ? Object.entries(this.#fields(command, own)) : [];
    return [this.#answer(result), ...fields.map(([name, value]) => `${name}=${value}`)].join(" ");
  }

  #fields(command: number, own: k.ShmidDs & k.ShmLimits & k.ShmUsage): object {
    if (command === k.IPC_INFO) {
      const { shmmax, shmmin, shmmni, shmall } = own;
      return { shmmax: BigInt(shmmax), shmall: BigInt(shmall), shmmin, shmmni };
    }
    if (command === k.SHM_INFO) {
      return { used_ids: own.used_ids, shm_tot: own.shm_tot, touched: own.shm_rss + own.shm_swp };
    }
    const { key, uid, gid, cuid, cgid, mode, seq, segsz, nattch } = own;
    const [cpid, lpid] = [own.cpid, own.lpid].map((pid) => this.family.indexOf(pid) + 1);
    const [atime, dtime, ctime] = [own.atime, own.dtime, own.ctime].map(Math.sign);
    const permissions = { key, uid, gid, cuid, cgid, mode: mode.toString(8), seq };
    return { ...permissions, segsz, nattch, cpid, lpid, atime, dtime, ctime };
  }

  #answer(result: number): string {
    return result === -1 ? `errno ${this.sys.errno}` : `= ${result}`;
  }

  #toReal(address: number): number {
    return within(address, PICKED, 1) ? address - PICKED + this.picked : address;
  }

  #fromReal(address: number): number {
    return within(address, this.picked, 1) ? address - this.picked + PICKED : address;
  }

  #notePick(address: number): number {
    if (address === -1 || within(address, ARENA, ARENA_PAGES)) return address;
    this.picked = address - address % k.PAGE_SIZE;
    return this.#fromReal(address);
  }
}

function within(address: number, start: number, pages: number): boolean {
  return address >= start && address < start + pages * k.PAGE_SIZE;
}
