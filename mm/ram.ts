// Physical memory: one buffer, cut into frames. Frame N starts at physical address N * PAGE_SIZE.

import { PAGE_SIZE } from "../abi/mman.ts";

/** The machine's RAM. The host backs only the parts that are touched. */
export class Ram {
  readonly bytes: Uint8Array;
  readonly view: DataView;

  /** The frames that a CPU has decoded instructions from. */
  readonly holdsCode: Uint8Array;
  /** Told before one of those changes, so that the CPU drops what it knows of it. */
  onCodeChange: ((frame: number) => void) | undefined;

  /** @param buffer RAM is its start. */
  constructor(
    readonly frameCount: number,
    buffer: ArrayBuffer = new ArrayBuffer(frameCount * PAGE_SIZE),
  ) {
    this.bytes = new Uint8Array(buffer, 0, frameCount * PAGE_SIZE);
    this.view = new DataView(buffer, 0, this.bytes.length);
    this.holdsCode = new Uint8Array(frameCount);
  }

  /** A view of part of a frame. */
  inFrame(frame: number, offset: number, length: number): Uint8Array {
    return this.bytes.subarray(frame * PAGE_SIZE + offset, frame * PAGE_SIZE + offset + length);
  }

  /** The same, to write to. */
  toChange(frame: number, offset: number, length: number): Uint8Array {
    this.willChange(frame);
    return this.inFrame(frame, offset, length);
  }

  /** Whoever writes to a frame that a program can map says so first. */
  willChange(frame: number): void {
    if (this.holdsCode[frame]) this.onCodeChange!(frame);
  }

  zeroFrame(frame: number): void {
    this.willChange(frame);
    this.bytes.fill(0, frame * PAGE_SIZE, (frame + 1) * PAGE_SIZE);
  }

  copyFrame(from: number, to: number): void {
    this.willChange(to);
    this.bytes.copyWithin(to * PAGE_SIZE, from * PAGE_SIZE, (from + 1) * PAGE_SIZE);
  }
}

/** Rounds down to a multiple of `unit`. Addresses pass 32 bits, so `&` cannot do this. */
export function roundDown(value: number, unit: number = PAGE_SIZE): number {
  return Math.floor(value / unit) * unit;
}

/** Rounds up to a whole number of pages. */
export function roundUp(value: number): number {
  return Math.ceil(value / PAGE_SIZE) * PAGE_SIZE;
}
