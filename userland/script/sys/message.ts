import { IPC_INFO, IPC_SET, IPC_STAT } from "../../../abi/ipc.ts";
import {
  MESSAGE_TYPE,
  MSG_LIMITS,
  type MsgLimits,
  MSQID_DS,
  type MsqidDs,
} from "../../../abi/ipc_structs.ts";
import { MSG_INFO, MSG_STAT, MSG_STAT_ANY } from "../../../abi/msg.ts";
import { toBytes, toText } from "../../../abi/text.ts";
import { fitsRegister } from "../../../kernel/traps/arguments.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { inputBytes, inputPermissions, output, type Pointee } from "./pointee.ts";

/** What `msgrcv` fills in. */
export interface ReceivedMessage {
  /** Its type, with all 64 bits. */
  type: bigint;
  /** Its contents. */
  bytes: Uint8Array;
  /** The same, as UTF-8. */
  text: string;
}

/**
 * System V message queues.
 *
 * @internal
 */
export class MessageSys extends BaseSys {
  /** The id of the queue with `key`, which `IPC_CREAT` or `IPC_PRIVATE` creates. */
  msgget(key: number, flags: number): Operation<number> {
    return this.syscall("msgget", key, flags);
  }

  /** Sends a message, waiting for room unless `IPC_NOWAIT` is given. */
  msgsnd(
    id: number,
    message: { type: number | bigint; text: string | Uint8Array },
    flags?: number,
  ): Operation<number>;
  /** The same, with C's arguments. */
  msgsnd(id: number, address: number, size: number, flags: number): Operation<number>;
  msgsnd(
    id: number,
    message: { type: number | bigint; text: string | Uint8Array } | number,
    ...rest: (number | undefined)[]
  ): Operation<number> {
    const [third = 0, fourth = 0] = rest;
    if (typeof message === "number") return this.syscall("msgsnd", id, message, third, fourth);
    const text = toBytes(message.text);
    const bytes = new Uint8Array(MESSAGE_TYPE.size + text.length);
    // No message has type 0, so one that is not a whole number is EINVAL.
    bytes.set(
      MESSAGE_TYPE.encode({ type: fitsRegister(message.type) ? BigInt(message.type) : 0n }),
    );
    bytes.set(text, MESSAGE_TYPE.size);
    return this.call("msgsnd", id, inputBytes(bytes), text.length, third);
  }

  /** Receives a message of up to `size` bytes into an object or a pointer, and returns its size. */
  msgrcv(
    id: number,
    message: Partial<ReceivedMessage> | number,
    size: number,
    type: number | bigint = 0,
    flags: number = 0,
  ): Operation<number> {
    if (typeof message === "number") return this.syscall("msgrcv", id, message, size, type, flags);
    const receive = (filled: Uint8Array): void => {
      const bytes = filled.slice(MESSAGE_TYPE.size);
      const text = toText(bytes);
      Object.assign(message, MESSAGE_TYPE.decode(filled), { bytes, text });
    };
    const buffer: Pointee = {
      size: MESSAGE_TYPE.size + Math.max(0, size),
      filledLength: (result) => MESSAGE_TYPE.size + result,
      receive,
    };
    return this.call("msgrcv", id, buffer, size, type, flags);
  }

  /** Controls a queue. `buffer` is as for `shmctl`, and `IPC_SET` reads `qbytes` too. */
  msgctl(
    id: number,
    command: number,
    buffer: number | Partial<MsqidDs & MsgLimits> = 0,
  ): Operation<number> {
    const call = (pointee: Pointee | number): Operation<number> =>
      this.call("msgctl", id, command, pointee);
    if (typeof buffer === "number") return call(buffer);
    if (command === IPC_SET) return call(inputPermissions(MSQID_DS, { qbytes: NaN, ...buffer }));
    if (command === IPC_INFO || command === MSG_INFO) return call(output(MSG_LIMITS, buffer));
    return call(
      [IPC_STAT, MSG_STAT, MSG_STAT_ANY].includes(command) ? output(MSQID_DS, buffer) : 0,
    );
  }
}
