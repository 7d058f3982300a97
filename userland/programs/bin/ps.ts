// ps: lists processes. It takes flags in two styles, as procps does: `ps -ef`, and BSD's `ps aux`.

import type { Script } from "kernlet";
import { BadUsage, type Flags } from "../kit/flags.ts";
import { screenWidth } from "../kit/layout.ts";
import { COLUMNS, readSystem, readTask, type System, type Task } from "../kit/process_table.ts";
import { quoteText } from "../kit/quote.ts";
import { Fatal, type Manual, type Steps, type Tool, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "ps",
  usage: "[OPTION]... [a][x][u][j][w][o LIST] [PID]...",
  flags: {
    "-e, -A": "every process",
    "-a": "those with a terminal, but for the leaders of sessions",
    "-p, --pid LIST": "those with these pids",
    "--ppid LIST": "those with these parents",
    "-u, --user LIST": "those of these users",
    "-C LIST": "those with these names",
    "-L": "a line for each thread",
    "-f": "full format",
    "-l": "long format",
    "-j": "jobs format",
    "-o, --format LIST": "these columns, each as NAME, NAME:WIDTH or NAME=HEADING",
    "-w": "do not cut lines to the terminal's width",
    "--no-headers": "leave out the headings",
  },
  normalize: (args) => args.flatMap(respell),
};

interface Column {
  readonly heading: string;
  readonly width: number;
  readonly isText: boolean;
  cell(task: Task): string;
}

const ps: Script = utility(MANUAL, function* (tool, flags) {
  const bsd = flags.operands.filter((word) => !/^\d/.test(word)).join("");
  const unknown = bsd.match(/[^axujw]/)?.[0];
  if (unknown) throw new BadUsage(`unsupported option (BSD syntax) -- '${unknown}'`);
  const system = yield* readSystem(tool);
  const columns = formatOf(flags, bsd).map((word) => columnOf(word, system));
  const self = yield* readTask(tool, "self");
  if (!self) throw new Fatal(tool.withReason("cannot read /proc/self"));
  const isWanted = selection(flags, bsd, self, system);
  const width = flags.has("w") || bsd.includes("w") ? undefined : yield* screenWidth(tool.sys);
  // Only the last column is cut. If the others need several rows of the screen, they get them.
  const lastStart = columns.slice(0, -1).reduce((sum, column) => sum + column.width + 1, 0);
  const limit = width && Math.ceil((lastStart + "CMD".length) / width) * width;
  const print = (cells: string[]): Steps => tool.print(lineOf(columns, cells).slice(0, limit));

  const headings = columns.map(({ heading }) => heading);
  if (!flags.has("no-headers") && headings.some(Boolean)) yield* print(headings);
  tool.status = 1;
  for (const pid of yield* idsIn(tool, "/proc")) {
    const tids = flags.has("L") ? yield* idsIn(tool, `/proc/${pid}/task`) : undefined;
    for (const folder of tids?.map((tid) => `${pid}/task/${tid}`) ?? [`${pid}`]) {
      const task = yield* readTask(tool, folder);
      if (!task || !isWanted(task)) continue;
      yield* print(columns.map(({ cell }) => cell(task)));
      tool.status = 0;
    }
  }
});
export default ps;

/** Strictly `-aux` asks for the user named x, but procps knows what is meant. BSD's `o` is `-o`. */
function respell(arg: string): string[] {
  if (/^-(au?)?xw*$/.test(arg)) return [arg.slice(1)];
  return /^[axujw]*o$/.test(arg) ? [arg.slice(0, -1), "-o"] : [arg];
}

function* idsIn(tool: Tool, folder: string): Steps<number[]> {
  const names = yield* tool.sys.readdir(folder);
  if (names === -1 && folder === "/proc") throw new Fatal(tool.withReason("cannot read /proc"));
  return (names === -1 ? [] : names).map(Number).filter(Boolean).sort((one, other) => one - other);
}

function wordsOf(lists: string[]): string[] {
  return lists.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean);
}

/** A process is shown if any flag selects it. With none, the user's own on this terminal are. */
function selection(flags: Flags, bsd: string, self: Task, system: System): (task: Task) => boolean {
  const ids = (lists: string[]): number[] =>
    wordsOf(lists).map((word) => {
      if (!/^\d+$/.test(word)) {
        throw new BadUsage(`process ID list syntax error: ${quoteText(word)}`);
      }
      return Number(word);
    });
  const pids = ids([...flags.values("p"), ...flags.operands.filter((word) => /^\d/.test(word))]);
  const parents = ids(flags.values("ppid"));
  const names = wordsOf(flags.values("C")).map((name) => name.slice(0, 15));
  const uids = wordsOf(flags.values("u")).map((name) => {
    const uid = system.users.idOf(name);
    if (uid === undefined) throw new BadUsage(`user name does not exist: ${quoteText(name)}`);
    return uid;
  });
  const hasList = pids.length > 0 || flags.has("p", "ppid", "C", "u");
  return ({ pid, parent, name, uid, terminal, session }) => {
    if (flags.has("e") || pids.includes(pid) || parents.includes(parent)) return true;
    if (names.includes(name) || uids.includes(uid)) return true;
    if (flags.has("a")) return terminal !== 0 && session !== pid;
    if (hasList && !/[ax]/.test(bsd)) return false;
    if (!bsd) return uid === self.uid && terminal === self.terminal;
    return (bsd.includes("a") || uid === self.uid) && (bsd.includes("x") || terminal !== 0);
  };
}

/** The columns that the flags ask for, as `-o` would name them. */
function formatOf(flags: Flags, bsd: string): string[] {
  const styles = [flags.has("o"), flags.has("f", "l", "j"), bsd.includes("u"), bsd.includes("j")];
  if (styles.filter(Boolean).length > 1) throw new BadUsage("conflicting format options");
  // A heading may hold spaces.
  if (flags.has("o")) {
    return flags.values("o").flatMap((list) => list.match(/[^\s,=]+(=[^,]*)?/g) ?? [""]);
  }
  const [full, long, jobs, threads] = ["f", "l", "j", "L"].map((flag) => flags.has(flag));
  const lwp = threads ? "lwp" : "";
  let format = `pid ${lwp} tname stat bsdtime args`;
  if (bsd.includes("u")) {
    format = `user pid ${lwp} %cpu %mem vsz rss tname stat start_time bsdtime args`;
  } else if (bsd.includes("j")) {
    format = `ppid pid pgid sid ${lwp} tname tpgid stat uid bsdtime args`;
  } else if (flags.operands.length === 0 || full || long || jobs) {
    format = [
      long && "f s",
      full ? "user=UID" : long && "uid",
      "pid",
      (full || long) && "ppid",
      jobs && "pgid sid",
      lwp,
      (full || long) && "c",
      full && threads && "nlwp",
      long && "opri ni addr_1 sz wchan",
      full && "stime",
      "tname time",
      full ? "cmd" : "ucmd",
    ].filter(Boolean).join(" ");
  }
  return wordsOf([format]);
}

function columnOf(word: string, system: System): Column {
  const [, name, asked, renamed] = word.match(/^(.*?)(?::(\d{1,3}))?(?:=(.*))?$/s)!;
  const found = COLUMNS.find(([headings]) => Object.hasOwn(headings, name));
  if (!found) throw new BadUsage(`unknown user-defined format specifier "${name}"`);
  const [headings, usual, cell] = found;
  const width = usual === "pid" ? Math.max(5, system.pidWidth) : usual;
  return {
    heading: renamed ?? headings[name],
    width: Number(asked ?? Math.max(Math.abs(width), renamed?.length ?? 0)),
    isText: width < 0,
    cell: (task) => String(cell(task, system)),
  };
}

/** A number that is too long pushes the rest to the right, until they can catch up. Text is cut. */
function lineOf(columns: Column[], cells: string[]): string {
  let [line, start] = ["", 0];
  for (const [index, { width, isText, heading }] of columns.entries()) {
    const isCut = isText && index < columns.length - 1 && cells[index] !== heading;
    const text = isCut ? cells[index].slice(0, width) : cells[index];
    const at = start + (isText ? 0 : Math.max(0, width - text.length));
    line = (index > 0 ? `${line} ` : line).padEnd(at) + text;
    start += width + 1;
  }
  return line;
}
