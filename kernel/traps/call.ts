// A syscall under way: its arguments, its suspended handler, and what it holds meanwhile.

import { EINVAL, ENOSYS } from "../../abi/errno.ts";
import { hex, nameOf } from "../../abi/names.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Thread } from "../process/thread.ts";
import type { CallText } from "../report/events.ts";
import type { Arrival, StartingCall } from "../scheduling/chooser.ts";
import type { Gate } from "../scheduling/footprint.ts";
import type { Blocking } from "../scheduling/wait.ts";
import { fitsRegister } from "./arguments.ts";
import type { Word } from "./context.ts";
import type { Movement, Syscall } from "./syscall.ts";

/** Something that lasts for as long as it is counted, as an open file does. */
export interface Counted {
  retain(): void;
  release(): void;
}

/** One syscall of one thread, from its trap to its result. */
export class Call implements StartingCall, Arrival {
  readonly syscall: Syscall | undefined;
  /** Made at entry, while the buffers still hold what was passed; only when someone watches. */
  text: CallText | undefined;
  /** Its handler, if that may block. */
  handler: Blocking | undefined;
  /** Whether its result is an injected one. */
  injected: true | undefined;
  /** The most bytes that an injected fault lets it move, and whether it has asked for more. */
  cut: { readonly most: number; applies?: true } | undefined;
  /** Whether an injected fault has kept a frame from it. */
  wasRefusedFrame: true | undefined;
  /** The last path that it looked up, unless that started from a descriptor. */
  path: string | undefined;
  /** Why it fails, where the errno alone would leave a person guessing. */
  reason: string | undefined;
  /** The feature of Linux that it was asked for, and kernlet lacks. */
  missingFeature: string | undefined;
  /** What it keeps alive until it ends. */
  held: Counted[] | undefined;

  constructor(readonly thread: Thread, readonly number: number, readonly words: readonly Word[]) {
    this.syscall = thread.kernel.syscalls[number];
  }

  values(): unknown[] | undefined {
    if (!this.syscall) return undefined;
    const values: unknown[] = [];
    for (const argument of this.syscall.args) {
      const word = this.words[values.length] ?? 0;
      if (!fitsRegister(word)) return undefined;
      values.push(argument.decode(word));
    }
    return values;
  }

  canMeet(errno: number): boolean {
    const values = this.values();
    return values !== undefined && this.syscall!.canMeet?.(errno, values, this.thread) !== false;
  }

  movement(): Movement | undefined {
    const values = this.syscall?.moves && this.values();
    return values && this.syscall!.moves!(values, this.thread);
  }

  shortCount(moved: number): number | undefined {
    const movement = moved > 1 ? this.movement() : undefined;
    const file = movement && this.thread.files.file(movement.descriptor);
    return file?.inode.shortCount?.(movement!.direction, moved);
  }

  gate(): Gate | undefined {
    const values = this.syscall?.gate && this.values();
    return values && this.syscall!.gate!(values, this.thread);
  }

  mustWait(): boolean {
    const gate = this.gate();
    return gate !== undefined && gate.has < gate.needs;
  }

  /** Adds what the call touches to the footprint of the step under way, if anyone wants that. */
  declare(): void {
    const { syscall, thread } = this;
    const { footprint } = thread.kernel;
    const values = footprint && this.values();
    if (!values) return;
    if (syscall!.touches) syscall!.touches(footprint, values, thread);
    else footprint.touchesAll();
  }

  /** Calls the handler. */
  start(): number | Blocking {
    if (!this.syscall) return -ENOSYS;
    this.declare();
    const values = this.values();
    return values ? this.syscall.handler(this.thread, ...values) : -EINVAL;
  }

  /** Keeps something alive until the call ends, whatever other threads do while it is blocked. */
  hold(object: Counted): void {
    object.retain();
    (this.held ??= []).push(object);
  }

  /** Lets go of all that it holds, however it has ended. */
  end(): void {
    this.thread.call = undefined;
    this.held?.forEach((object) => object.release());
  }

  /** As the trace shows it. */
  describe(): CallText {
    const { syscall, number, words, thread } = this;
    const args = syscall?.args.map((argument, index) => {
      const word = words[index] ?? 0;
      return fitsRegister(word)
        ? argument.format(word, thread.space, words[index + 1] ?? 0, words[index - 1])
        : String(word);
    });
    return { name: syscall?.name ?? nameOf(SYSCALL_NUMBERS, number), args: args ?? words.map(hex) };
  }
}
