// Says where a thread stands, and which calls it is inside of.

import { hex } from "../../../abi/names.ts";
import { POINTER } from "../../../abi/structs.ts";
import type { SourceLocation, StackFrame } from "../../../kernel/traps/context.ts";
import type { AddressSpace } from "../../../mm/address_space.ts";
import { peek, peekWord } from "../../../mm/peek.ts";
import { FP, RA, Registers, SP } from "../registers.ts";
import { FRAME_SIZE, restoreFrame } from "../signal_frame.ts";
import type { CodeMap } from "./code_map.ts";
import { LIBRARY_HEADER } from "./debug_info.ts";
import { SIGNAL_RETURN } from "./stack.ts";

/** How far up the program's own call is looked for. */
const MAX_LIBRARY_FRAMES = 48;
/** A call site takes in this many of the program's own calls, so that a wrapper's callers differ. */
const SITE_CALLS = 3;
/** As many of the smallest frames as fill a stack of 8 MiB. */
const MAX_FRAMES = 2 ** 19;
/** A deeper call stack keeps this many of its innermost frames, and of its outermost. */
const [INNERMOST, OUTERMOST] = [40, 20];
/** This far before a return address is inside the call, whichever length that has. */
const CALL_END = 2;
const SIGNAL_FRAME: SourceLocation = { file: "", line: 0, function: "<a signal arrived>" };

/** What unwinding needs of one function's registers. */
interface Frame {
  readonly pc: number;
  readonly sp: number;
  readonly fp: number;
  /** Only a function that was interrupted, and has called no other, may still have this. */
  readonly ra: number | undefined;
  /** Where the address to return to it is kept, if that is on the stack. */
  readonly savedAt: number | undefined;
}

/** The location of `pc`. Inside the C or C++ library, that includes the program's own call. */
export function locate(
  code: CodeMap,
  registers: Registers,
  pc: number,
): SourceLocation | undefined {
  let here: SourceLocation | undefined;
  for (const address of unwind(code, registers, pc).take(MAX_LIBRARY_FRAMES)) {
    const there = code.describe(address);
    if (there && code.isOwn(address) && !LIBRARY_HEADER.test(there.file)) {
      return here ? { ...here, caller: there } : there;
    }
    here ??= there;
    const inliner = there?.line ? code.inlinerOf(address) : undefined;
    if (inliner) return { ...here!, caller: inliner };
  }
  const unnamed = code.byAddress(pc);
  return here ?? (unnamed.library ? unnamed : undefined);
}

/**
 * The addresses, in their files, of the program's own innermost calls. If none of those has a line,
 * as in a library that was built without them, the innermost that has one follows.
 */
export function callSite(code: CodeMap, registers: Registers, pc: number): string[] {
  const addresses: string[] = [];
  let [calls, hasLine] = [0, false];
  for (const address of unwind(code, registers, pc).take(MAX_LIBRARY_FRAMES)) {
    if (!code.isOwn(address)) continue;
    const { file, bias } = code.fileAt(address);
    const source = file.debugInfo.lineAt(address - bias)?.file;
    if (calls < SITE_CALLS || source) addresses.push(hex(address - bias));
    if (source && LIBRARY_HEADER.test(source)) continue;
    hasLine ||= source !== undefined;
    if (++calls >= SITE_CALLS && hasLine) break;
  }
  return addresses;
}

/** Finds the innermost of the program's own instructions that one thread is inside of. */
export class OriginFinder {
  /** The last answer from inside a library, and the registers that it was given for. */
  #last: { readonly sp: bigint; readonly ra: bigint; readonly own: Frame } | undefined;

  constructor(private readonly code: CodeMap) {}

  /** 0 if there is none. It is asked at every access, so it unwinds once for each call. */
  find(registers: Registers, pc: number): number {
    const { code } = this;
    if (code.isOwn(pc)) return pc;
    // Binding a function at its first call is no part of that call.
    if (code.isInLoader(pc)) return 0;
    const { x } = registers;
    const last = this.#last;
    if (last && last.sp === x[SP] && last.ra === x[RA] && this.#isStillCalled(last.own)) {
      return last.own.pc;
    }
    let frame: Frame | undefined = innermost(registers, pc);
    for (let depth = 1; depth < MAX_LIBRARY_FRAMES && (frame = outerOf(code, frame)); depth++) {
      if (!code.isOwn(frame.pc)) continue;
      // A frame that a signal interrupted has no return address to know it by.
      this.#last = frame.ra === undefined ? { sp: x[SP], ra: x[RA], own: frame } : undefined;
      return frame.pc;
    }
    return 0;
  }

  #isStillCalled({ pc, savedAt }: Frame): boolean {
    return savedAt === undefined || wordAt(this.code.space, savedAt) === pc + CALL_END;
  }
}

/** The calls that a thread is inside of, from the innermost up to `main`. */
export function callStack(code: CodeMap, registers: Registers, pc: number): StackFrame[] {
  const addresses = [...unwind(code, registers, pc).take(MAX_FRAMES)];
  const omitted = addresses.splice(INNERMOST, addresses.length - INNERMOST - OUTERMOST).length;
  const frames = addresses.map((address, depth): StackFrame => ({
    ...address === SIGNAL_RETURN ? SIGNAL_FRAME : code.describe(address) ?? code.byAddress(address),
    ...omitted > 0 && depth === INNERMOST - 1 && { omitted },
  }));
  const main = frames.findLastIndex(({ function: name }) => name === "main");
  return main < 0 ? frames : frames.slice(0, main + 1);
}

/** An address inside the current instruction of each function. It ends where the way is lost. */
function* unwind(code: CodeMap, registers: Registers, pc: number): Generator<number> {
  let frame: Frame | undefined = innermost(registers, pc);
  while (frame) {
    yield frame.pc;
    frame = outerOf(code, frame);
  }
}

function outerOf(code: CodeMap, frame: Frame): Frame | undefined {
  return frame.pc === SIGNAL_RETURN ? interrupted(code.space, frame) : callerOf(code, frame);
}

function innermost({ x }: Registers, pc: number): Frame {
  return { pc, sp: Number(x[SP]), fp: Number(x[FP]), ra: Number(x[RA]), savedAt: undefined };
}

function interrupted(space: AddressSpace, { sp }: Frame): Frame | undefined {
  const bytes = peek(space, sp, FRAME_SIZE);
  if (bytes.length < FRAME_SIZE) return undefined;
  const registers = new Registers();
  restoreFrame(registers, Uint8Array.from(bytes));
  // A frame that a program forged could lead back to itself.
  return registers.pc === SIGNAL_RETURN && Number(registers.x[SP]) === sp
    ? undefined
    : innermost(registers, registers.pc);
}

/** A layout is believed if the return address that it gives is one. */
function callerOf(code: CodeMap, frame: Frame): Frame | undefined {
  for (const { base, size, returnAt, framePointerAt } of code.frameLayouts(frame.pc)) {
    const sp = (base === "sp" ? frame.sp : frame.fp) + size;
    const savedAt = returnAt === undefined ? undefined : sp + returnAt;
    const returnAddress = savedAt === undefined ? frame.ra : wordAt(code.space, savedAt);
    if (returnAddress === undefined || (savedAt !== undefined && !(sp > frame.sp))) continue;
    const fp = framePointerAt === undefined ? frame.fp : wordAt(code.space, sp + framePointerAt);
    const endsHandler = returnAddress === SIGNAL_RETURN;
    if (!endsHandler && !code.followsCall(returnAddress)) continue;
    return { pc: returnAddress - (endsHandler ? 0 : CALL_END), sp, fp, ra: undefined, savedAt };
  }
}

/** NaN where there is none. */
function wordAt(space: AddressSpace, address: number): number {
  return address & (POINTER.size - 1) ? NaN : peekWord(space, address, 8);
}
