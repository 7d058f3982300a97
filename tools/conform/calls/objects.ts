// What segments, semaphore sets and queues share: keys, status, permissions and removal.

import { hex } from "../../../abi/names.ts";
import { EACCES, IPC_RMID, IPC_SET, IPC_STAT, type IpcPerm, type Sys } from "../../../mod.ts";
import { AT_END, MUST } from "../c_checks.ts";
import type { CHelper } from "../c_helper.ts";
import type { Work } from "../case_process.ts";
import { define, defineCall, type Expression, type Integer, type Result } from "../expression.ts";

/** How one kind of object is reached, in C and in a script. */
interface Access<Field extends string> {
  /** What the C helpers call it. */
  noun: string;
  /** What its calls and fields begin with. */
  prefix: "shm" | "sem" | "msg";
  /** The tag of its status struct. */
  struct: string;
  /** The fields of that struct, beside the permissions. */
  fields: readonly Field[];
  /** The C that looks up `key`, and creates nothing. */
  cFind: string;
  find(sys: Sys, key: number): Work<number>;
  /** The C that gives a command to `id`, with a pointer to a status or NULL. */
  cControl(id: string, command: string, status: string): string;
  control(sys: Sys, id: number, command: number, status: object): Work<number>;
  /** What that C needs. */
  uses?: readonly CHelper[];
}

const PERMISSION_FIELDS = ["uid", "gid", "cuid", "cgid", "mode"] as const;
type PermissionField = typeof PERMISSION_FIELDS[number];
const FIRST_KEY = 0x6b000000;

/** The calls that every kind of object has. */
export interface ObjectCalls<Field extends string = never> {
  /** Wraps the C call that makes an object, so that the program removes it at the end. */
  readonly tracking: CHelper;
  /** A key that no object of this kind has. */
  unusedKey(): Result;
  /** The fields that `IPC_STAT` gives, without their prefix. It must succeed. */
  status(id: Integer): Record<Field | PermissionField, Expression<"long">>;
  /** `IPC_STAT`, for its result alone. */
  tryStatus(id: Integer): Result;
  /** `IPC_SET`. */
  setPermissions(id: Integer, uid: Integer, gid: Integer, mode: Integer): Result;
  /** `IPC_RMID`. */
  remove(id: Integer): Result;
}

/** Makes the calls for one kind of object. */
export function objectCalls<Field extends string>(access: Access<Field>): ObjectCalls<Field> {
  return {
    tracking: tracking(access),
    unusedKey: unusedKey(access),
    status: status(access),
    tryStatus: tryStatus(access),
    setPermissions: setPermissions(access),
    remove: defineCall(
      (id) => access.cControl(id, "IPC_RMID", "NULL"),
      ({ sys }, id) => access.control(sys, id, IPC_RMID, {}),
    ),
  };
}

function tracking({ noun, prefix, cControl }: Access<string>): CHelper {
  return {
    uses: [AT_END],
    source: `
/* Has whatever ${prefix}get returns removed at the end. */
#define ${prefix}get(...) note_${noun}(${prefix}get(__VA_ARGS__))
static int note_${noun}(int id) {
  if (id != -1) at_end(remove_${noun}, id);
  return id;
}`,
    removal: { name: `remove_${noun}`, statement: `${cControl("value", "IPC_RMID", "NULL")};` },
  };
}

function unusedKey({ noun, cFind, find }: Access<string>): () => Result {
  return define({
    type: "int",
    c: `unused_${noun}_key`,
    helper: {
      source: `
/* The parentheses keep another program's ${noun} from being noted as ours. */
static key_t unused_${noun}_key(void) {
  key_t key = ${hex(FIRST_KEY)} + getpid();
  while (${cFind} != -1 || errno == EACCES) key++;
  return key;
}`,
    },
    *run({ sys }): Work<number> {
      let key = FIRST_KEY;
      while ((yield* find(sys, key)) !== -1 || sys.errno === EACCES) key++;
      return key;
    },
  });
}

function status<Field extends string>(access: Access<Field>): ObjectCalls<Field>["status"] {
  const { noun, prefix, struct, fields, cControl, control, uses = [] } = access;
  const call = cControl("id", "IPC_STAT", "&status");
  const helper: CHelper = {
    uses: [MUST, ...uses],
    source: `
static struct ${struct} ${noun}_status(int id) {
  struct ${struct} status;
  MUST(${call});
  return status;
}`,
  };
  const read = (id: Integer, field: string, member: string): [string, Expression<"long">] => [
    field,
    define({
      type: "long",
      c: (id) => `${noun}_status(${id}).${prefix}_${member}`,
      helper,
      *run(process, id): Work<number> {
        const state: Record<string, number> = {};
        yield* process.must(call, control(process.sys, id, IPC_STAT, state));
        return state[field];
      },
    })(id),
  ];
  return (id) =>
    Object.fromEntries([
      ...fields.map((field) => read(id, field, field)),
      ...PERMISSION_FIELDS.map((field) => read(id, field, `perm.${field}`)),
    ]) as ReturnType<ObjectCalls<Field>["status"]>;
}

function tryStatus(access: Access<string>): ObjectCalls["tryStatus"] {
  const { noun, struct, cControl, control, uses } = access;
  return defineCall(`stat_${noun}`, ({ sys }, id) => control(sys, id, IPC_STAT, {}), {
    uses,
    source: `
static int stat_${noun}(int id) {
  struct ${struct} status;
  return ${cControl("id", "IPC_STAT", "&status")};
}`,
  });
}

function setPermissions(access: Access<string>): ObjectCalls["setPermissions"] {
  const { noun, prefix, struct, cControl, control, uses = [] } = access;
  const read = cControl("id", "IPC_STAT", "&status");
  return defineCall(`set_${noun}_permissions`, function* (process, id, uid, gid, mode) {
    const state: Partial<IpcPerm> = {};
    yield* process.must(read, control(process.sys, id, IPC_STAT, state));
    return yield* control(process.sys, id, IPC_SET, { ...state, uid, gid, mode });
  }, {
    uses: [MUST, ...uses],
    source: `
static int set_${noun}_permissions(int id, uid_t uid, gid_t gid, mode_t mode) {
  struct ${struct} status;
  MUST(${read});
  status.${prefix}_perm.uid = uid;
  status.${prefix}_perm.gid = gid;
  status.${prefix}_perm.mode = mode;
  return ${cControl("id", "IPC_SET", "&status")};
}`,
  });
}
