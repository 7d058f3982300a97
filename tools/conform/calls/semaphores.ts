// The calls on semaphore sets.

import { GETALL, IPC_RMID, SETALL, SETVAL } from "../../../mod.ts";
import { MUST } from "../c_checks.ts";
import type { CHelper } from "../c_helper.ts";
import type { Work } from "../case_process.ts";
import { define, defineCall, type Integer, type Result } from "../expression.ts";
import { CONSTANTS, mode } from "./constants.ts";
import { type ObjectCalls, objectCalls } from "./objects.ts";

const FIELDS = ["nsems", "otime", "ctime"] as const;

const ARGUMENT: CHelper = {
  source: `
/* POSIX's union semun, under a name that no header has taken. */
union argument { int val; struct semid_ds *buf; unsigned short *array; };`,
};

/** What sets share with the other kinds of object. */
export const sets: ObjectCalls<typeof FIELDS[number]> = objectCalls({
  noun: "set",
  prefix: "sem",
  struct: "semid_ds",
  fields: FIELDS,
  cFind: "(semget)(key, 0, 0)",
  find: (sys, key) => sys.semget(key, 0, 0),
  cControl: (id, command, status) =>
    `semctl(${id}, 0, ${command}${
      status === "NULL" ? "" : `, (union argument){.buf = ${status}}`
    })`,
  control: (sys, id, command, status) =>
    sys.semctl(id, 0, command, command === IPC_RMID ? 0 : status),
  uses: [ARGUMENT],
});

/** `semget` */
export const semget: (key: Integer, count: Integer, flags: Integer) => Result = defineCall(
  "semget",
  ({ sys }, key, count, flags) => sys.semget(key, count, flags),
  sets.tracking,
);

/** `semget`, for a private set. POSIX does not say what its values are. */
export function newSet(count: number = 1, bits: number = 0o600): Result {
  return semget(CONSTANTS.IPC_PRIVATE, count, mode(bits));
}

/** `semctl`, with a command that takes no argument. */
export const semctl: (id: Integer, number: Integer, command: Integer) => Result = defineCall(
  "semctl",
  ({ sys }, id, number, command) => sys.semctl(id, number, command),
);

/** `SETVAL` */
export const setValue: (id: Integer, number: Integer, value: Integer) => Result = defineCall(
  (id, number, value) => `semctl(${id}, ${number}, SETVAL, (union argument){.val = ${value}})`,
  ({ sys }, id, number, value) => sys.semctl(id, number, SETVAL, value),
  ARGUMENT,
);

/** `SETALL` */
export const setAll: (id: Integer, ...values: Integer[]) => Result = defineCall(
  (id, ...values) =>
    `semctl(${id}, 0, SETALL, (union argument){.array = (unsigned short[]){${values.join(", ")}}})`,
  ({ sys }, id, ...values) => sys.semctl(id, 0, SETALL, values),
  ARGUMENT,
);

/** One of the values that `GETALL` gives, for a set of at most 8. */
export const fromGetAll: (id: Integer, number: Integer) => Result = define({
  type: "int",
  c: "from_getall",
  helper: {
    uses: [MUST, ARGUMENT],
    source: `
static int from_getall(int id, int number) {
  unsigned short values[8] = {0};
  MUST(semctl(id, 0, GETALL, (union argument){.array = values}));
  return values[number];
}`,
  },
  *run(process, id, number): Work<number> {
    const values: number[] = [];
    yield* process.must("semctl(id, 0, GETALL, values)", process.sys.semctl(id, 0, GETALL, values));
    return values[number];
  },
});

/** One `struct sembuf`. */
type Change = readonly [number: Integer, amount: Integer, flags?: Integer];

const CHANGE: CHelper = {
  source:
    "#define OP(number, amount, flags) {.sem_num = number, .sem_op = amount, .sem_flg = flags}",
};

/** `semop` */
export function semop(id: Integer, ...changes: Change[]): Result {
  const inThrees = <T>(items: T[]): T[][] =>
    changes.map((_, index) => items.slice(3 * index, 3 * index + 3));
  return defineCall(
    (id, ...texts) => {
      const list = inThrees(texts).map((fields) => `OP(${fields.join(", ")})`);
      return `semop(${id}, (struct sembuf[]){${list.join(", ")}}, ${list.length})`;
    },
    ({ sys }, id, ...numbers) =>
      sys.semop(id, inThrees(numbers).map(([num, op, flags]) => ({ num, op, flags }))),
    CHANGE,
  )(id, ...changes.flatMap(([number, amount, flags = 0]) => [number, amount, flags]));
}
