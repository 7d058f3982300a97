// ipcrm: removes System V IPC objects, by id or by key.

import {
  EACCES,
  EIDRM,
  EINVAL,
  ENOENT,
  EPERM,
  IPC_PRIVATE,
  IPC_RMID,
  type Operation,
  type Script,
  type Sys,
} from "kernlet";
import { BadUsage } from "../kit/flags.ts";
import { quoteText } from "../kit/quote.ts";
import { type Kind, listObjects } from "../kit/sysvipc.ts";
import { Fatal, type Manual, type Steps, type Tool, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "ipcrm",
  usage: "[OPTION]... | shm|msg|sem ID...",
  flags: {
    "-m, --shmem-id ID": "remove the segment with this id",
    "-M, --shmem-key KEY": "remove the segment with this key",
    "-q, --queue-id ID": "remove the message queue with this id",
    "-Q, --queue-key KEY": "remove the message queue with this key",
    "-s, --semaphore-id ID": "remove the semaphore set with this id",
    "-S, --semaphore-key KEY": "remove the semaphore set with this key",
    "-a, --all [KIND]": "remove everything, or with --all=shm, msg or sem, all of one kind",
    "-v, --verbose": "say what is removed",
  },
  normalize: (args) => isKind(args[0]) ? ["--", ...args] : args,
};
const KINDS: Readonly<Record<string, Kind>> = { m: "shm", s: "sem", q: "msg" };
const NOUNS = { shm: "shared memory segment", sem: "semaphore", msg: "message queue" };
const COMPLAINTS: Readonly<Record<number, string>> = {
  [EACCES]: "permission denied for",
  [EPERM]: "permission denied for",
  [EINVAL]: "invalid",
  [ENOENT]: "invalid",
  [EIDRM]: "already removed",
};

const ipcrm: Script = utility(MANUAL, function* (tool, flags) {
  const [first, ...ids] = flags.operands;
  if (isKind(first) && first === tool.sys.argv[1]) return yield* removeInOldForm(tool, first, ids);
  const all = flags.value("a");
  if (all && !isKind(all)) throw new Fatal(`unknown argument: ${all}`);
  let isVerbose = false;
  for (const { name, value } of flags.given) {
    const kind = KINDS[name.toLowerCase()];
    if (name === "v") isVerbose = true;
    else if (name in KINDS) yield* remove(tool, kind, integer(value, /^[-+]?\d+$/), isVerbose);
    else if (kind) yield* removeByKey(tool, kind, value, isVerbose);
  }
  for (const kind of Object.values(KINDS).filter((kind) => all === "" || all === kind)) {
    for (const { id } of yield* listObjects(tool, kind)) yield* remove(tool, kind, id, isVerbose);
  }
  if (first !== undefined) throw new BadUsage(`unknown argument: ${first}`);
});
export default ipcrm;

function isKind(word: string | undefined): word is Kind {
  return Object.values(KINDS).includes(word as Kind);
}

function* removeInOldForm(tool: Tool, kind: Kind, ids: string[]): Steps {
  if (ids.length === 0) throw new BadUsage("not enough arguments");
  for (const id of ids) {
    if (/^[-+]?\d+$/.test(id) && Math.abs(Number(id)) < 2 ** 31) {
      yield* remove(tool, kind, Number(id), false);
    } else yield* tool.error(`invalid id: ${id}`);
  }
  if (tool.status === 0) yield* tool.print("resource(s) deleted");
}

function* removeByKey(tool: Tool, kind: Kind, text: string, isVerbose: boolean): Steps {
  const key = integer(text, /^[-+]?(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i, true);
  // A get call on IPC_PRIVATE would make an object, and not find one.
  if (key === IPC_PRIVATE) return yield* tool.error(`illegal key (${text})`);
  const id = yield* find(tool.sys, kind, key);
  yield* (id < 0 ? complain(tool, "key", text) : remove(tool, kind, id, isVerbose));
}

function* remove(tool: Tool, kind: Kind, id: number, isVerbose: boolean): Steps {
  const { sys } = tool;
  if (isVerbose) yield* tool.print(`removing ${NOUNS[kind]} id \`${id}'`);
  const result =
    yield* (kind === "sem" ? sys.semctl(id, 0, IPC_RMID) : sys[`${kind}ctl`](id, IPC_RMID));
  if (result < 0) yield* complain(tool, "id", String(id));
}

function find(sys: Sys, kind: Kind, key: number): Operation<number> {
  return kind === "msg" ? sys.msgget(key, 0) : sys[`${kind}get`](key, 0, 0);
}

function complain(tool: Tool, what: "id" | "key", text: string): Steps {
  const complaint = COMPLAINTS[tool.sys.errno];
  return complaint ? tool.error(`${complaint} ${what} (${text})`) : tool.perror(`${what} failed`);
}

/** A number that fits in 32 bits. Cutting a longer one down would remove some other object. */
function integer(text: string, form: RegExp, isAsInC = false): number {
  const digits = text.replace(/^[-+]/, "");
  const size = isAsInC && /^0\d/.test(digits) ? parseInt(digits, 8) : Number(digits);
  if (!form.test(text) || size >= 2 ** 32) {
    throw new Fatal(`failed to parse argument: ${quoteText(text)}`);
  }
  return (text.startsWith("-") ? -size : size) | 0;
}
