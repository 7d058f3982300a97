// ipcs: shows the System V IPC objects, their limits and their use.

import type { Script } from "kernlet";
import { details, limits, type Unit, usage } from "../kit/ipc_reports.ts";
import { table, type View } from "../kit/ipc_tables.ts";
import { quoteText } from "../kit/quote.ts";
import { type Kind, listObjects } from "../kit/sysvipc.ts";
import { Names } from "../kit/users.ts";
import { Fatal, type Manual, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "ipcs",
  usage: "[OPTION]...",
  flags: {
    "-m, --shmems": "shared memory segments",
    "-q, --queues": "message queues",
    "-s, --semaphores": "semaphore sets",
    "-a, --all": "all three, as by default",
    "-i, --id ID": "everything about one object",
    "-t, --time": "when each was last used and changed",
    "-p, --pid": "which processes made and last used each",
    "-c, --creator": "who made each, and who owns it",
    "-l, --limits": "the limits",
    "-u, --summary": "how much is in use",
    "-b, --bytes": "sizes in bytes",
    "--human": "sizes as 4.9K or 16M",
  },
};
const KINDS: Readonly<Record<string, Kind>> = { q: "msg", m: "shm", s: "sem" };

const ipcs: Script = utility(MANUAL, function* (tool, flags) {
  const asked = Object.keys(KINDS).filter((flag) => flags.has(flag, "a")).map((flag) =>
    KINDS[flag]
  );
  const unit = flags.last("b", "human") as Unit;
  const id = flags.value("i");
  if (id !== undefined) {
    if (!/^\d+$/.test(id)) throw new Fatal(`failed to parse id argument: ${quoteText(id)}`);
    if (asked.length !== 1) {
      throw new Fatal("when using an ID, a single resource must be specified");
    }
    const object = (yield* listObjects(tool, asked[0])).find((object) => object.id === Number(id));
    // util-linux ends with 0 here.
    if (!object) return yield* tool.warn(`id ${id} not found`);
    return yield* tool.print("", (yield* details(tool, asked[0], object, unit)).join("\n"), "");
  }
  const view = flags.last("t", "p", "c", "l", "u") ?? "plain";
  const users = yield* Names.read(tool.sys, "/etc/passwd");
  const groups = yield* Names.read(tool.sys, "/etc/group");
  yield* tool.print("");
  for (const kind of asked.length > 0 ? asked : Object.values(KINDS)) {
    const lines = view === "l"
      ? yield* limits(tool, kind, unit)
      : view === "u"
      ? yield* usage(tool, kind, unit)
      : table(kind, view as View, yield* listObjects(tool, kind), { users, groups, unit });
    yield* tool.write(`${[...lines, ""].join("\n")}\n`);
  }
});
export default ipcs;
