// The control messages that `recvmsg` gives: who sent a message, and the descriptors that came with it.

import { SOL_SOCKET } from "../../abi/socket.ts";
import {
  CMSGHDR,
  controlSpace,
  INT,
  SCM_CREDENTIALS,
  SCM_RIGHTS,
  UCRED,
  type Ucred,
} from "../../abi/socket_structs.ts";
import { freeDescriptor } from "../../kernel/fs/descriptors.ts";
import type { OpenFile } from "../../kernel/fs/open_file.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { copyOut } from "../../mm/user_copy.ts";

/** The credentials of a message that was sent before anyone asked for them. */
const UNKNOWN_SENDER: Ucred = { pid: 0, uid: 65534, gid: 65534 };

/** A user's buffer for control messages. What does not fit, or cannot be stored, is dropped. */
export class ControlBuffer {
  /** The bytes that have been filled. */
  used = 0;
  isTruncated = false;

  constructor(
    private readonly thread: Thread,
    private readonly address: number,
    private readonly size: number,
  ) {}

  get #room(): number {
    return this.address === 0 ? 0 : this.size - this.used;
  }

  putCredentials(credentials: Ucred = UNKNOWN_SENDER): void {
    const room = this.#room - CMSGHDR.size;
    if (room < UCRED.size) this.isTruncated = true;
    if (room < 0) return;
    const data = UCRED.encode(credentials).subarray(0, room);
    if (this.#store(0, data) === 0) this.#finish(SCM_CREDENTIALS, data.length);
  }

  /** Gives the receiver a descriptor for each file, for as long as both it and the buffer have room. */
  putFiles(files: readonly OpenFile[], closeOnExec: boolean): void {
    let size = 0;
    for (const file of files) {
      const value = freeDescriptor(this.thread);
      const fits = value >= 0 && CMSGHDR.size + size + INT.size <= this.#room;
      if (!fits || this.#store(size, INT.encode({ value })) !== 0) {
        this.isTruncated = true;
        break;
      }
      this.thread.files.set(value, file, closeOnExec);
      size += INT.size;
    }
    if (size > 0) this.#finish(SCM_RIGHTS, size);
  }

  /** Stores part of the next message's data. */
  #store(offset: number, bytes: Uint8Array): number {
    return copyOut(this.thread.space, this.address + this.used + CMSGHDR.size + offset, bytes);
  }

  /** Puts the header before data that has been stored. */
  #finish(type: number, size: number): void {
    const header = CMSGHDR.encode({ length: CMSGHDR.size + size, level: SOL_SOCKET, type });
    if (this.#store(-CMSGHDR.size, header) !== 0) return;
    this.used += Math.min(controlSpace(size), this.#room);
  }
}
