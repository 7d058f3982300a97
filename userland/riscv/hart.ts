// One thread of a binary, as the kernel sees it. RISC-V calls a hardware thread a hart.

import { SA_ONSTACK } from "../../abi/sigaction.ts";
import type { Sigaction } from "../../abi/structs.ts";
import type { AlternateStack } from "../../kernel/signals/alternate_stack.ts";
import type { SignalInfo } from "../../kernel/signals/signal_info.ts";
import type {
  ChildStart,
  SavedSignalState,
  SourceLocation,
  StackFrame,
  Trap,
  Turn,
  UserContext,
} from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Range } from "../../mm/page_table.ts";
import { roundDown } from "../../mm/ram.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import type { Cpu, Occupant } from "./cpu.ts";
import { callSite, callStack, locate, OriginFinder } from "./elf/backtrace.ts";
import type { CodeMap } from "./elf/code_map.ts";
import { SIGNAL_RETURN } from "./elf/stack.ts";
import { A0, A1, A2, RA, Registers, SP, TP } from "./registers.ts";
import { CONTEXT, encodeFrame, FRAME_SIZE, restoreFrame } from "./signal_frame.ts";
import { bufferedIn } from "./stdio.ts";

const ECALL_LENGTH = 4;
/** A prime, and small enough that a tagged address is still an exact number. */
const TAGS = 8191;

/** A binary's thread. */
export class Hart implements UserContext, Occupant {
  readonly space: AddressSpace;
  readonly tag: number;
  hasJumpedOut = false;
  isPastMark = false;
  spare = 0;
  accessPc: number | undefined;
  handlerFrame: number | undefined;
  readonly #origins: OriginFinder;

  constructor(
    readonly cpu: Cpu,
    readonly code: CodeMap,
    readonly saved: Registers,
    readonly ownStack: number,
    public hasStarted: boolean = false,
  ) {
    this.space = code.space;
    this.tag = code.program.file.segments[0].memorySize % TAGS * 2 ** 39;
    this.#origins = new OriginFinder(code);
  }

  get registers(): Registers {
    return this.cpu.registersOf(this);
  }

  get stackPointer(): number {
    return Number(this.registers.x[SP]);
  }

  get namesAllocator(): boolean {
    const { loader, debugInfo } = this.code.program.file;
    return loader !== undefined || debugInfo.allocators.size > 0;
  }

  resume(turn: Turn): Trap {
    const trap = this.cpu.run(this, turn);
    if (this.handlerFrame !== undefined && this.stackPointer >= this.handlerFrame) {
      this.handlerFrame = undefined;
      this.hasJumpedOut = true;
    }
    return trap;
  }

  finishSyscall(result: number): void {
    finishCall(this.registers, result);
  }

  fork({ stack, tls }: ChildStart): (space: AddressSpace) => UserContext {
    const registers = new Registers();
    registers.copyFrom(this.registers);
    finishCall(registers, 0);
    if (stack !== 0) registers.x[SP] = BigInt(stack);
    if (tls !== undefined) registers.x[TP] = tls;
    return (space) =>
      new Hart(
        this.cpu,
        this.code.inSpace(space),
        registers,
        stack ? stack - 1 : this.ownStack,
        true,
      );
  }

  enterHandler(
    { handler, flags }: Sigaction,
    info: SignalInfo,
    mask: bigint,
    stack: AlternateStack,
  ): boolean {
    const { registers } = this;
    const { stackPointer } = this;
    const isOnIt = stack.holds(stackPointer);
    const top = flags & SA_ONSTACK && stack.size > 0 && !isOnIt
      ? stack.base + stack.size
      : stackPointer;
    const frame = roundDown(top - FRAME_SIZE, 16);
    if (isOnIt && !stack.holds(frame)) return false;
    if (copyOut(this.space, frame, encodeFrame(registers, info, mask, stack)) < 0) return false;
    const { x } = registers;
    x[A0] = BigInt(info.signo);
    x[SP] = x[A1] = BigInt(frame);
    x[A2] = BigInt(frame + CONTEXT);
    x[RA] = BigInt(SIGNAL_RETURN);
    registers.pc = roundDown(Math.min(handler, 2 ** 62), 2);
    this.cpu.reservation = this.accessPc = undefined;
    this.handlerFrame ??= frame + FRAME_SIZE;
    return true;
  }

  leaveHandler(): SavedSignalState | undefined {
    if (this.stackPointer + FRAME_SIZE === this.handlerFrame) this.handlerFrame = undefined;
    const frame = new Uint8Array(FRAME_SIZE);
    return copyIn(this.space, this.stackPointer, frame) < 0
      ? undefined
      : restoreFrame(this.registers, frame);
  }

  location(): SourceLocation | undefined {
    const { registers } = this;
    return locate(this.code, registers, this.accessPc ?? registers.pc);
  }

  callStack(): StackFrame[] {
    const { registers } = this;
    return callStack(this.code, registers, this.accessPc ?? registers.pc);
  }

  callSite(): string[] {
    const { registers } = this;
    return callSite(this.code, registers, this.accessPc ?? registers.pc);
  }

  isStartingUp(): boolean {
    // The program's constructors run in the middle of a static one's start-up.
    return !this.hasStarted && this.code.program.file.endOfStartUp !== undefined &&
      this.callSite().length === 0;
  }

  origin(): number {
    const { registers } = this;
    return this.#origins.find(registers, this.accessPc ?? registers.pc);
  }

  isAtomicAt(pc: number): boolean {
    return this.code.isAtomicAt(pc);
  }

  variableAt(address: number): string | undefined {
    return this.code.variableAt(address);
  }

  bufferedOutput(): Range | undefined {
    const stdout = this.code.findStdout();
    return stdout && bufferedIn(this.space, stdout, this.registers);
  }
}

/** Until this, the pc stays at the `ecall`; so a call that gets no result is made again. */
function finishCall(registers: Registers, result: number): void {
  registers.x[A0] = BigInt(result);
  registers.pc += ECALL_LENGTH;
}
