// The calls on message queues.

import { IPC_SET, IPC_STAT } from "../../../mod.ts";
import { MUST } from "../c_checks.ts";
import type { CHelper } from "../c_helper.ts";
import { defineCall, type Expression, type Integer, type Result, variable } from "../expression.ts";
import { CONSTANTS, mode } from "./constants.ts";
import { type ObjectCalls, objectCalls } from "./objects.ts";

const FIELDS = ["qnum", "qbytes", "stime", "rtime", "ctime", "lspid", "lrpid"] as const;

/** What queues share with the other kinds of object. */
export const queues: ObjectCalls<typeof FIELDS[number]> = objectCalls({
  noun: "queue",
  prefix: "msg",
  struct: "msqid_ds",
  fields: FIELDS,
  cFind: "(msgget)(key, 0)",
  find: (sys, key) => sys.msgget(key, 0),
  cControl: (id, command, status) => `msgctl(${id}, ${command}, ${status})`,
  control: (sys, id, command, status) => sys.msgctl(id, command, status),
});

/** `msgget` */
export const msgget: (key: Integer, flags: Integer) => Result = defineCall(
  "msgget",
  ({ sys }, key, flags) => sys.msgget(key, flags),
  queues.tracking,
);

/** `msgget`, for a private queue. */
export function newQueue(bits: number = 0o600): Result {
  return msgget(CONSTANTS.IPC_PRIVATE, mode(bits));
}

const MESSAGE: CHelper = { source: "struct message { long mtype; char mtext[16]; };" };
const RECEIVED: CHelper = { uses: [MESSAGE], source: "static struct message received;" };

/** `msgsnd`, with fewer than 16 ASCII characters. */
export function msgsnd(id: Integer, type: Integer, text: string, flags: Integer = 0): Result {
  return defineCall(
    (id, type, flags) =>
      `msgsnd(${id}, &(struct message){${type}, ${
        JSON.stringify(text)
      }}, ${text.length}, ${flags})`,
    ({ sys }, id, type, flags) => sys.msgsnd(id, { type, text }, flags),
    MESSAGE,
  )(id, type, flags);
}

/** The type of the last message that `msgrcv` gave. */
export const receivedType: Expression<"long"> = variable("long", "received.mtype", RECEIVED);

/** A byte of that message. */
export function receivedByte(index: number): Result {
  return variable("int", `received.mtext[${index}]`, RECEIVED);
}

/** `msgrcv`, of at most 16 bytes. */
export const msgrcv: (id: Integer, size: Integer, type: Integer, flags: Integer) => Result =
  defineCall(
    (id, ...rest) => `msgrcv(${id}, &received, ${rest.join(", ")})`,
    function* ({ sys, variables }, id, size, type, flags) {
      const message = { type: 0n, bytes: new Uint8Array() };
      const result = yield* sys.msgrcv(id, message, size, type, flags);
      if (result !== -1) variables.set(receivedType.c, Number(message.type));
      message.bytes.forEach((byte, index) => variables.set(receivedByte(index).c, byte));
      return result;
    },
    RECEIVED,
  );

/** Sets `msg_qbytes` with `IPC_SET`. */
export const setCapacity: (id: Integer, bytes: Integer) => Result = defineCall(
  "set_capacity",
  function* (process, id, qbytes) {
    const state = {};
    yield* process.must("msgctl(id, IPC_STAT, &status)", process.sys.msgctl(id, IPC_STAT, state));
    return yield* process.sys.msgctl(id, IPC_SET, { ...state, qbytes });
  },
  {
    uses: [MUST],
    source: `
static int set_capacity(int id, long bytes) {
  struct msqid_ds status;
  MUST(msgctl(id, IPC_STAT, &status));
  status.msg_qbytes = bytes;
  return msgctl(id, IPC_SET, &status);
}`,
  },
);
