// What a rule applies to: syscalls, and the moments that it can name as if they were syscalls.

import { type AllocatorName, allocatorNamed, ALLOCATORS } from "../../abi/allocators.ts";
import { MAP_ANONYMOUS, MAP_SHARED, PROT_NONE, PROT_WRITE } from "../../abi/mman.ts";
import type { Names } from "../../abi/names.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { CallRequest, Task } from "../scheduling/chooser.ts";
import { UsageError } from "../usage_error.ts";
import { type CallInSet, callsIn } from "./call_set.ts";
import type { Fault, InjectionRule } from "./rule.ts";

/** The allocation of a page frame. */
export const FRAME = "frame";
/** Any syscall with which an allocator gets more memory. */
export const HEAP_GROWTH = "heap";
/** A store to memory that another process could map. */
export const SHARED_STORE = "shared_store";
/** The read of a page from swap, and the write of one to it. */
export const SWAP_READ = "swap_read", SWAP_WRITE = "swap_write";
/** The moments that are no function. */
const MOMENTS = [FRAME, HEAP_GROWTH, SHARED_STORE, SWAP_READ, SWAP_WRITE] as const;
/** The class of all the allocator functions. */
const ALLOCATOR_CLASS = "%allocator";

/** One of those moments. */
export type Moment = AllocatorName | typeof MOMENTS[number];

/** Whether a moment is a read or a write of swap. */
export function isSwapTransfer(moment: Moment): boolean {
  return moment === SWAP_READ || moment === SWAP_WRITE;
}

/** The calls that have nowhere to return a result to. */
export const NEVER_RETURN: readonly string[] = ["exit", "exit_group", "rt_sigreturn"];
/** Those that Linux never fails. Only a rule that names one makes it fail. */
const NEVER_FAIL =
  /^(get(p?pid|tid|e?[ug]id)|setfs[ug]id|set_tid_address|sched_yield|sync|umask|munlockall)$/;
const TRANSFERS = /^(p?(read|write)(64|v2?)?|send(to|msg|file)|recv(from|msg)|copy_file_range)$/;

/** The calls and moments of a rule. Throws `UsageError` if it names one that it cannot apply to. */
export function targetsOf(
  rule: InjectionRule,
  numbers: Names,
): { calls: string[]; moments: Moment[] } {
  const items = [rule.call].flat().flatMap((item) =>
    item === ALLOCATOR_CLASS ? Object.keys(ALLOCATORS) : item
  );
  const momentOf = (item: string): Moment | undefined => {
    // A module may have given such a name to a syscall.
    if (item !== FRAME && Object.hasOwn(numbers, item)) return undefined;
    return MOMENTS.find((moment) => moment === item) ?? allocatorNamed(item);
  };
  if (items.includes("new") && !numbers.new) {
    throw new UsageError("C++'s new calls malloc, so name that");
  }
  const moments = items.flatMap((item) => momentOf(item) ?? []);
  if (moments.length > 0 && items[0].startsWith("!")) {
    throw new UsageError(`a ! applies only to syscalls, and ${moments[0]} is none`);
  }
  const calls = callsIn(items.filter((item) => !momentOf(item)), numbers).filter((call) => {
    const problem = whyUnfit(rule, call);
    if (problem && call.isNamed) throw new UsageError(`${call.name} ${problem}`);
    return !problem;
  });
  return { calls: calls.map(({ name }) => name), moments };
}

function whyUnfit(
  { error, retval, short }: Fault,
  { name, isNamed }: CallInSet,
): string | undefined {
  if (retval !== undefined && NEVER_RETURN.includes(name)) return "returns nothing";
  if (error !== undefined && (NEVER_RETURN.includes(name) || (!isNamed && NEVER_FAIL.test(name)))) {
    return "cannot fail";
  }
  if (short !== undefined && !TRANSFERS.test(name)) {
    return "reads and writes no file, so it cannot be short";
  }
}

/** Whether a call is one of those that `HEAP_GROWTH` stands for. A C library's start-up cannot do without its own. */
export function growsHeap(task: Task, call: CallRequest): boolean {
  return addsPrivateMemory(task, call) && !task.context.isStartingUp?.();
}

function addsPrivateMemory({ space }: Task, { number, words }: CallRequest): boolean {
  switch (number) {
    case SYSCALL_NUMBERS.brk:
      return words[0] > space.heap.end;
    case SYSCALL_NUMBERS.mmap:
      return (Number(words[3]) & (MAP_ANONYMOUS | MAP_SHARED)) === MAP_ANONYMOUS;
    case SYSCALL_NUMBERS.mremap:
      return words[2] > words[1];
    // The C library reserves the heap of a thread, and opens it up bit by bit.
    case SYSCALL_NUMBERS.mprotect:
      return (Number(words[2]) & PROT_WRITE) !== 0 &&
        space.mappings.at(Number(words[0]))?.protection === PROT_NONE;
    default:
      return false;
  }
}
