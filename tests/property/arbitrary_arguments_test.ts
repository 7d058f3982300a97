// Whatever a program passes, the host throws nothing and every invariant holds.

import fc from "fast-check";
import { assert, assertMatch, assertNotEquals } from "@std/assert";
import {
  AF_UNIX,
  CLOCK_MONOTONIC,
  EINVAL,
  ENOSYS,
  errnoName,
  explain,
  F_GETLK,
  F_OFD_SETLKW,
  F_SETLK,
  formatEvent,
  IPC_PRIVATE,
  MAP_FIXED,
  MAP_PRIVATE,
  MAP_SHARED,
  MFD_ALLOW_SEALING,
  MIN_MEMORY,
  O_CREAT,
  O_RDWR,
  PAGE_SIZE,
  SA_NODEFER,
  type Script,
  SHM_RDONLY,
  type SignalHandler,
  SIGRTMAX,
  SIGSEGV,
  SOCK_DGRAM,
  SOCK_STREAM,
  type Sys,
  type SyscallName,
} from "kernlet";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Syscall } from "../../kernel/traps/syscall.ts";
import { FaultPoints } from "../../lab/fault_points.ts";
import { FAULT_KINDS } from "../../lab/faults.ts";
import { OwnerWatch } from "../../lab/owner_watch.ts";
import { Runner } from "../../machine/runner.ts";
import { bootKernel } from "../support/kernel.ts";
import { mapAt, page, READ_WRITE, SHARED } from "../support/memory.ts";
import { fails, type Helper, idle, runChecked, scenario } from "../support/scenario.ts";
import { attachNew } from "../support/segments.ts";
import { anyNumber, anyWord, pathAddress, PATHS, plausible } from "./words.ts";

const SEED = 20_250_101;

/** One thing for a script to do. It is plain data, so that a counterexample can be read. */
type Step = [method: string, ...args: unknown[]];

const SYSCALLS = bootKernel().syscalls.filter(Boolean);

function mostly<T>(likely: fc.Arbitrary<T>, rare: fc.Arbitrary<T>): fc.Arbitrary<T> {
  return fc.oneof({ weight: 5, arbitrary: likely }, rare);
}

function step(method: string, ...args: fc.Arbitrary<unknown>[]): fc.Arbitrary<Step> {
  return fc.tuple(fc.constant(method), ...args);
}

function rawCall({ name, args }: Syscall): fc.Arbitrary<Step> {
  const words = args.map((argument) => mostly(plausible(name, argument.name), anyWord));
  return step("syscall", fc.constant(name), ...words);
}

function value(parameter: string): fc.Arbitrary<number> {
  return mostly(plausible("", parameter), anyNumber);
}

function struct(...fields: string[]): fc.Arbitrary<unknown> {
  const object = fc.record(Object.fromEntries(fields.map((field) => [field, anyNumber])));
  return mostly<unknown>(object, anyNumber);
}

const address = value("address");
const signals = fc.array(fc.integer({ min: 1, max: SIGRTMAX }), { maxLength: 3 });
const text = fc.string({ unit: "binary" });
const path = mostly(fc.constantFrom(...PATHS), text);

const access = fc.oneof(
  ...[8, 16, 32, 64].map((bits) => step(`load${bits}`, address)),
  ...[8, 16, 32].map((bits) => step(`store${bits}`, address, anyNumber)),
  step("store64", address, fc.bigInt()),
  step("loadBytes", address, fc.oneof(fc.nat(3 * PAGE_SIZE), fc.maxSafeNat())),
  step("storeBytes", address, fc.uint8Array()),
  step("loadString", address),
  step("storeString", address, text),
);

const typedCall = fc.oneof(
  step("shmctl", value("id"), value("command"), struct("uid", "gid", "mode")),
  step(
    "semop",
    value("id"),
    fc.array(fc.record({ num: value("id"), op: anyNumber, flags: anyNumber })),
  ),
  step(
    "semctl",
    value("id"),
    value("id"),
    value("command"),
    fc.oneof(struct("uid", "gid", "mode"), fc.array(anyNumber)),
  ),
  step("msgsnd", value("id"), fc.record({ type: anyWord, text }), value("flags")),
  step("msgrcv", value("id"), struct(), anyNumber, anyWord, value("flags")),
  step("msgctl", value("id"), value("command"), struct("uid", "gid", "mode", "qbytes")),
  step("waitpid", value("pid"), struct(), value("options")),
  step("execve", path, fc.array(text)),
  step("setgroups", fc.array(anyNumber)),
  step("getrlimit", value("resource"), struct()),
  step("setrlimit", value("resource"), struct("cur", "max")),
  step("sigaction", value("signal"), fc.record({ handler: anyNumber, flags: anyNumber })),
  step("sigprocmask", value("how"), signals, signals),
  step("sigsuspend", signals),
  step("clock_gettime", value("clock"), struct()),
  step("clock_nanosleep", value("clock"), value("how"), struct("sec", "nsec"), struct()),
  step("sleep", anyNumber),
  step("setitimer", value("which"), struct("sec", "usec", "intervalSec", "intervalUsec"), struct()),
  step("print", text),
  step("open", path, mostly(plausible("openat", "flags"), anyNumber), anyNumber),
  step("stat", path, struct()),
  ...["rename", "link", "symlink"].map((method) => step(method, path, path)),
  step(
    "fcntl",
    value("descriptor"),
    fc.constantFrom(F_GETLK, F_SETLK, F_OFD_SETLKW),
    struct("type", "start", "len"),
  ),
  step("memfd_create", text, anyNumber),
  step("writeFile", path, text),
  step("shm_open", text, anyNumber),
  // A larger project number makes a negative key, which would pass for a bad result.
  step("ftok", path, fc.nat(127)),
  step("dup2", value("descriptor"), value("descriptor")),
  step("pipe", fc.constant([]), value("flags")),
  step(
    "ppoll",
    fc.array(fc.record({ fd: value("descriptor"), events: anyNumber })),
    struct("sec", "nsec"),
  ),
);

const fork = step("fork");
const memoryCall = fc.oneof(
  ...SYSCALLS.filter(({ name }) =>
    /^(shm|mmap|munmap|mprotect|brk|mremap|mlock|munlock|madvise)/.test(name)
  ).map(rawCall),
);

const machine = fc.record({
  memory: fc.constantFrom(MIN_MEMORY, MIN_MEMORY + 6 * PAGE_SIZE, 2 ** 20),
  uid: fc.constantFrom(0, 1000),
  seed: fc.option(fc.nat(), { nil: undefined }),
});

/** Swap that fills up, and that begins to fail once the machine is furnished. */
const swappingMachine = fc.record({
  memory: fc.constant(2 ** 20),
  uid: fc.constantFrom(0, 1000),
  resident: fc.integer({ min: 2, max: 5 }),
  swap: fc.constantFrom(8 * PAGE_SIZE, 2 ** 20),
  replace: fc.constantFrom("fifo", "clock", "lru", "random", "optimal"),
  inject: fc.constantFrom([], ["swap_read,swap_write:when=12+:probability=0.2"]),
});

/** Gives the steps something to hit: ids, paths, descriptors, a child and pages of each kind. */
function* furnish(sys: Sys): Helper {
  yield* sys.syscall("semget", IPC_PRIVATE, 2, 0o600);
  yield* sys.syscall("msgget", IPC_PRIVATE, 0o600);
  yield* sys.shmat(yield* attachNew(sys, 2), page(2), SHM_RDONLY);
  yield* mapAt(sys, page(4), 3);
  yield* mapAt(sys, page(7), 1, READ_WRITE, SHARED);
  for (const [index, path] of PATHS.entries()) yield* sys.storeString(pathAddress(index), path);
  yield* sys.syscall("pipe2", page(4), 0);
  const file = yield* sys.open("/tmp/file", O_RDWR | O_CREAT);
  yield* sys.syscall("ftruncate", file, PAGE_SIZE + 1);
  yield* sys.mmap(page(8), PAGE_SIZE, READ_WRITE, MAP_SHARED | MAP_FIXED, file);
  yield* sys.mmap(page(9), 3 * PAGE_SIZE, READ_WRITE, MAP_PRIVATE | MAP_FIXED, file);
  yield* sys.mkdir("/tmp/folder");
  yield* sys.open("/tmp/folder");
  yield* sys.symlink("file", "/tmp/link");
  yield* sys.mkfifo("/tmp/fifo");
  yield* sys.memfd_create("name", MFD_ALLOW_SEALING);
  for (const type of [SOCK_STREAM, SOCK_DGRAM]) yield* sys.socketpair(AF_UNIX, type, 0, []);
  yield* sys.mq_open("/new", O_RDWR | O_CREAT, 0o600, { maxmsg: 2, msgsize: 100 });
  yield* sys.syscall("epoll_create1", 0);
  yield* sys.syscall("eventfd2", 1, 0);
  yield* sys.syscall("timerfd_create", CLOCK_MONOTONIC, 0);
  yield* sys.syscall("signalfd4", -1, pathAddress(0), 8, 0);
  yield* sys.syscall("timer_create", CLOCK_MONOTONIC, 0, page(4) + 16);
  yield* sys.fork(idle);
}

/** At a fork both processes go on with the rest. A fault ends the step, not the play. */
function* play(sys: Sys, steps: Step[]): Helper {
  for (const [index, [method, ...args]] of steps.entries()) {
    const rest: Script = (sys) => play(sys, steps.slice(index + 1));
    if (method === "fork") {
      yield* sys.fork(rest);
      continue;
    }
    const isAccess = /^(load|store)/.test(method);
    if (isAccess) {
      const handler: SignalHandler = function* (sys) {
        yield* rest(sys);
        yield* sys.exit(0);
      };
      yield* sys.sigaction(SIGSEGV, { handler, flags: SA_NODEFER });
    }
    const result = yield* Reflect.get(sys, method).apply(sys, structuredClone(args));
    if (isAccess) continue;
    assert(Number.isSafeInteger(result) && result >= -1, `${method} returned ${result}`);
    if (result === -1) assertMatch(errnoName(sys.errno), /^E[A-Z0-9]+$/);
  }
}

function survives(
  name: string,
  anyStep: fc.Arbitrary<Step>,
  maxLength: number,
  numRuns: number,
  machines = machine,
) {
  const steps = fc.array(anyStep, { minLength: 1, maxLength, size: "max" });
  Deno.test(`the kernel survives ${name}`, () => {
    const property = fc.property(machines, steps, (options, steps) => {
      const report = runChecked(function* (sys) {
        yield* furnish(sys);
        yield* play(sys, steps);
      }, {
        ...options,
        maxSteps: 500,
        programs: { "/idle": idle },
        onEvent: (event) => assertMatch(formatEvent(event), /^.+$/),
      });
      for (const paragraph of explain(report)) assertNotEquals(paragraph, "");
    });
    fc.assert(property, { seed: SEED, numRuns });
  });
}

for (const syscall of SYSCALLS) {
  survives(`any arguments to ${syscall.name}`, rawCall(syscall), 10, 1 + 10 * syscall.args.length);
}
survives("any load or store", access, 20, 100);
survives("any arguments to the typed methods", typedCall, 10, 300);
survives(
  "any mix of mappings, accesses and forks",
  mostly(fc.oneof(memoryCall, memoryCall, access), fork),
  30,
  150,
);
survives(
  "any mix of everything",
  mostly(fc.oneof(fc.oneof(...SYSCALLS.map(rawCall)), typedCall, access), fork),
  30,
  150,
);
survives(
  "any mix of everything, with swap",
  mostly(fc.oneof(fc.oneof(...SYSCALLS.map(rawCall)), typedCall, memoryCall, access), fork),
  30,
  80,
  swappingMachine,
);

Deno.test("the kernel and a sweep's first run survive any arguments to a call with a fault", () => {
  const faulty = SYSCALLS.filter(({ name, fail, moves }) =>
    fail || moves || /sync|^m(map|remap|protect)|^(open|unlink)at/.test(name)
  );
  const steps = fc.array(fc.oneof(...faulty.map(rawCall)), {
    minLength: 1,
    maxLength: 12,
    size: "max",
  });
  const fault = fc.constantFrom("error=EINTR", "error=EPIPE", "error=EIO", "short=1", "retval=3");
  const property = fc.property(steps, fault, (steps, fault) => {
    const inject = [`${faulty.map(({ name }) => `/^${name}$`)}:${fault}:probability=0.5:pid=4`];
    const runner = new Runner({ inject, memory: 2 ** 20, maxSteps: 500, checkEverySyscall: true });
    const terms = { kinds: FAULT_KINDS, injected: [], anySchedule: false };
    const chooser = (usual) =>
      new FaultPoints(new OwnerWatch(usual, new Set()), terms, { reached() {} });
    const report = runner.run(
      function* (sys) {
        yield* furnish(sys);
        yield* sys.fork((sys) => play(sys, steps));
      },
      ["script"],
      { chooser },
    );
    assert(!report.deaths.some(({ cause }) => cause === "exception"), explain(report).join("\n"));
  });
  fc.assert(property, { seed: SEED, numRuns: 200 });
});

scenario("a call that is not implemented is ENOSYS, whatever its arguments", function* (sys) {
  for (const name of Object.keys(SYSCALL_NUMBERS) as SyscallName[]) {
    if (SYSCALLS.some((syscall) => syscall.name === name)) continue;
    yield* fails(sys, ENOSYS, sys.syscall(name, NaN, -1, 0.5, 2n ** 70n, Infinity));
  }
}, { onEvent: formatEvent });

scenario("an argument that no register could hold is EINVAL", function* (sys) {
  for (const { name, args } of SYSCALLS) {
    for (const index of args.keys()) {
      for (const word of [NaN, 0.5, Infinity, 2 ** 64, -(2n ** 63n) - 1n]) {
        const words = args.map((_, at) => at === index ? word : 0);
        yield* fails(sys, EINVAL, sys.syscall(name, ...words));
      }
    }
  }
});
