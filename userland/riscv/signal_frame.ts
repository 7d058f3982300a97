// What a signal handler finds on its stack, and `rt_sigreturn` reads back: Linux's `rt_sigframe`.
//
//   0          128      144          168     304              560         816
//   | siginfo  | flags  | the signal | mask  | pc, x1 … x31   | f0 … f31  | fcsr |
//              | link   | stack      |       |
//              '------------------ ucontext_t --------------------------------- 1088

import { SIGNAL_STACK, type SignalStack } from "../../abi/structs.ts";
import { encodeSignalInfo, type SignalInfo } from "../../kernel/signals/signal_info.ts";
import type { SavedSignalState } from "../../kernel/traps/context.ts";
import type { Registers } from "./registers.ts";

/** The bytes of a frame. */
export const FRAME_SIZE = 1088;
/** Where its `ucontext_t` starts. */
export const CONTEXT = 128;
const [STACK, MASK, INTEGERS, FLOATS, FCSR] = [144, 168, 304, 560, 816];

/** The frame that saves a thread's state. */
export function encodeFrame(
  registers: Registers,
  info: SignalInfo,
  mask: bigint,
  stack: SignalStack,
): Uint8Array {
  const frame = new Uint8Array(FRAME_SIZE);
  const words = new BigInt64Array(frame.buffer);
  frame.set(encodeSignalInfo(info));
  frame.set(SIGNAL_STACK.encode(stack), STACK);
  words[MASK / 8] = mask;
  words.set(registers.x, INTEGERS / 8);
  words[INTEGERS / 8] = BigInt(registers.pc);
  words.set(registers.f, FLOATS / 8);
  frame[FCSR] = registers.fcsr;
  return frame;
}

/** Puts back the state in a frame, which the handler may have changed. */
export function restoreFrame(registers: Registers, frame: Uint8Array): SavedSignalState {
  const words = new BigInt64Array(frame.buffer);
  registers.x.set(words.subarray(INTEGERS / 8, FLOATS / 8));
  registers.pc = Number(registers.x[0] & ~1n);
  registers.x[0] = 0n;
  registers.f.set(words.subarray(FLOATS / 8, FCSR / 8));
  registers.fcsr = frame[FCSR];
  return { mask: BigInt.asUintN(64, words[MASK / 8]), stack: SIGNAL_STACK.decode(frame, STACK) };
}
