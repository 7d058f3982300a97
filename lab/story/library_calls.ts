// Says which function of the C or C++ library a thread is inside of, and what that is for.

import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { StackFrame } from "../../kernel/traps/context.ts";

/** A kind of object that threads wait for. */
export type Primitive = "mutex" | "rwlock" | "condition" | "semaphore" | "barrier";

/** What the code that a thread runs is for. */
export type Purpose =
  | Primitive
  | "join"
  /** It is the program's own, or works on the program's data as `memcpy` does. */
  | "own"
  | "data"
  /** It touches only the library's state; or mostly, as `printf` does. */
  | "bookkeeping"
  | "mixed"
  /** It has no name. */
  | "unknown";

/** The call that a thread is inside of. */
export interface LibraryCall {
  /** The address of the program's instruction that made it. */
  readonly origin: number;
  /** The function, as the program would spell it. */
  readonly name: string;
  readonly purpose: Purpose;
}

/** The first that matches counts. */
const PURPOSES: readonly (readonly [RegExp, Purpose])[] = [
  [/^0x/, "unknown"],
  [/^(pthread|sem|mtx|cnd)_.*(init|destroy|open|close|getvalue)/, "bookkeeping"],
  [/^(pthread_(mutex|spin)|mtx)_/, "mutex"],
  [/^pthread_rwlock_/, "rwlock"],
  [/^(pthread_cond|cnd)_/, "condition"],
  [/^sem_/, "semaphore"],
  [/^pthread_barrier_/, "barrier"],
  [/^(pthread_|thrd_|std::thread::).*join/, "join"],
  [
    /^(pthread_|thrd_|dl|cxa_|operator |[mc]alloc|aligned_alloc|posix_memalign|v?fork|exit)/,
    "bookkeeping",
  ],
  [/^std::.*(stream|locale|ios|thread|filebuf|ctype|num_[pg])/, "mixed"],
  [
    /^(std::|gthread|w?mem|st[rp]|wcs|wordcopy|b(zero|copy|search)|qsort|v?sn?printf|atomic_|sync_)/,
    "data",
  ],
  [/^(p?(read|write)v?(64)?|(recv|send|msg|mq_).*|syscall)$/, "data"],
];

const OWN: LibraryCall = { origin: 0, name: "", purpose: "own" };

/** Looks at call stacks, each only once. */
export class LibraryCalls {
  readonly #known = new Map<string, LibraryCall>();

  /** @param site The instruction's address, or the name of the syscall that the thread is making. */
  of(task: Task, site: number | string): LibraryCall {
    const origin = task.context.origin?.();
    if (origin === undefined || site === 0 || site === origin) return OWN;
    const key = `${task.space.id} ${origin} ${site}`;
    if (!this.#known.has(key)) this.#known.set(key, { origin, ...identify(task, origin) });
    return this.#known.get(key)!;
  }
}

function identify(task: Task, origin: number): Omit<LibraryCall, "origin"> {
  const names = libraryFrames(task).map((frame) => plainName(frame.function ?? ""));
  // The C++ library's locks and strings hand the work on to the C library.
  const handsOn = (name: string): boolean =>
    /^(std::|gthread)/.test(name) && purposeOf(name) === "data";
  const name = names.findLast((name) => !handsOn(name)) ?? names.at(-1);
  if (name === undefined) return OWN;
  const purpose = purposeOf(name);
  // With none of the program's code above it, a thread is starting or ending.
  return { name, purpose: origin === 0 && purpose !== "unknown" ? "bookkeeping" : purpose };
}

function purposeOf(name: string): Purpose {
  return PURPOSES.find(([pattern]) => pattern.test(name))?.[1] ?? "mixed";
}

/** The frames below the program's own, the innermost first. */
function libraryFrames(task: Task): StackFrame[] {
  const frames = task.context.callStack!();
  const caller = task.location()?.caller?.function;
  const own = frames.findIndex(({ line, library, function: name }) =>
    line > 0 || name === caller || (frames[0].library && !library)
  );
  return own < 0 ? frames : frames.slice(0, own);
}

/** Without what the C library adds to its names, and without a C++ function's parameters. */
function plainName(symbol: string): string {
  return symbol.replace(/^_+(GI_+|libc_|new_|IO_(new_)?|isoc\d+_)?/, "").replace(
    /[@(.].*|_chk$/,
    "",
  )
    .replace(/<.*>/, "");
}
