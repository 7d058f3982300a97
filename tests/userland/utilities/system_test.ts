// ipcs, ipcrm, ps, pmap, free and kill, against util-linux and procps in fresh namespaces.

import { assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import { IPC_CREAT, Machine, SIGKILL, SIGTERM, SIGUSR1 } from "kernlet";
import { UTILITIES } from "../../../userland/programs/mod.ts";
import { build, crossBuild, execute, HOST_CC, hostTest, Unavailable } from "../../support/host.ts";
import { statusOf } from "../../support/scenario.ts";
import { assertAgree, commandsIn, ENV, requireHost, run, scriptOf } from "./support.ts";

const SCENE = `${import.meta.dirname}/scene.c`;
const NAMESPACES = [
  "--ipc",
  "--pid",
  "--fork",
  "--mount-proc",
  ...Deno.uid() === 0 ? [] : ["--map-root-user"],
];

const COMMANDS = commandsIn(String.raw`
  ipcs
  ipcs -a -t
  ipcs -p
  ipcs --creator
  ipcs -l
  ipcs -lb
  ipcs --limits --human
  ipcs -u
  ipcs -qu -b
  ipcs -qu --human
  ipcs --human
  ipcs -sm -t -p
  ipcs -m -i 0
  ipcs --shmems --id=1 --human
  ipcs -mi2
  ipcs -s -i 0
  ipcs -q -i 0
  ipcs -q -i 0 --human
  ipcs -m -i 9
  ipcs -i 0
  ipcs -i x
  ipcs -z

  ps -p 2,3,4,5
  ps -f -p 2 -p '3 4,5'
  ps -j --ppid 2 | grep -v sh
  ps -L -C scene
  ps -fL -p 5
  ps -l -p 2 | grep CMD
  ps 2 3 5
  ps j 2 5
  ps u 3
  ps aux | grep -c '^USER\|[0-9] scene two'
  ps -e -o pid= -o stat= | grep '^ *[2-5] '
  ps -u root -o pid,ppid,pgid,sid,tty,tpgid,stat,s,uid,user,gid,group,ni,pri,nlwp,comm,args | grep '^ *[P2-5]\(ID\)* '
  ps -o comm=NAME,pid:9,args,pid -p 2,3
  ps axo pid,stat | grep '^ *[2-5] '
  ps --no-headers -p 2
  COLUMNS=45 ps -f -p 2
  COLUMNS=60 ps -f -p 2
  ps -p 999

  pmap 2 | grep '^2:\|^000000004'
  pmap -x 2 | grep '^Address\|^-\|^000000004'
  pmap -qp 2 | grep '^000000004'
  pmap 3
  pmap 999

  free | grep total
  free -w | grep total
  free -k -m

  /bin/kill -l
  /bin/kill -l 9
  /bin/kill -l usr1
  /bin/kill -0 2 999 5
  /bin/kill -0 -- -5
  /bin/kill -0 x
  /bin/kill -STOP 5; sleep 0.1; ps -o s= -p 5; /bin/kill -s cont 5; sleep 0.1; ps -o s= -p 5

  ipcrm
  ipcrm -m 9 -s 9 -q -1 -M 9 -S 0x9 -Q 011
  ipcrm -M 0
  ipcrm -m x
  ipcrm -M 09
  ipcrm -m
  ipcrm -m 9 nope
  ipcrm --all=nope
  ipcrm shm
  ipcrm shm 2 7 x; ipcs -m
  ipcrm sem 1
  ipcrm -v -M 0x10 --semaphore-key 010; ipcs
  ipcrm --queue-id 1 -v --all=sem; ipcs -q
  ipcrm -va; ipcs
`);

/**
 * The two clocks differ, only some versions of procps mark a zombie's short name, and Linux's default
 * `shmmax` is one less than a JavaScript number can hold.
 */
function blur(text: string): string {
  const time = /(\w{3} )?\w{3} [ \d]\d \d\d:\d\d:\d\d( \d{4})?|\b\d\d:\d\d\b/g;
  return text.replace(time, ({ length }) => "#".repeat(length))
    .replace(/scene( <defunct>| {10})/g, "scene")
    .replace(/(max seg size .* = \d{14})\d+/g, "$1")
    .replaceAll("/bin/kill:", "kill:");
}

hostTest("the utilities show and change the system as util-linux and procps do", async (folder) => {
  await requireHost("ipcs", /util-linux/);
  await requireHost("ps", /procps/);
  await requireHost("/bin/kill", /procps/);
  const inNamespaces = (...argv: string[]) =>
    execute("unshare", [...NAMESPACES, ...argv], { cwd: folder, env });
  const env = { ...ENV, PATH: `${ENV.PATH}:.`, COMMAND: "sh script" };
  const pidMax = await inNamespaces("cat", "/proc/sys/kernel/pid_max");
  if (pidMax.code !== 0) throw new Unavailable(`there are no fresh namespaces: ${pidMax.stderr}`);

  const script = scriptOf(COMMANDS);
  const [native, binary] = await Promise.all([
    build(HOST_CC, folder, SCENE, "-pthread"),
    crossBuild(folder, SCENE, "-pthread"),
  ]);
  await Deno.rename(native, `${folder}/scene`);
  await Deno.writeTextFile(`${folder}/script`, script);
  // As in kernlet, pid 1 leads the session and the scene is pid 2.
  const hosts = await inNamespaces("setsid", "sh", "-c", "scene 'two words' 'a\nb'; :");
  const ours = new Machine({
    uid: 0,
    gid: 0,
    utilities: UTILITIES,
    env,
    files: { "/script": `echo ${pidMax.stdout.trim()} > /proc/sys/kernel/pid_max\n${script}` },
  }).run(binary, ["scene", "two words", "a\nb"]);
  assertAgree(COMMANDS, ours, hosts, blur);
});

Deno.test("another user's objects are listed by number, and cannot be removed", () => {
  const { stdout, stderr } = run(function* (sys) {
    yield* sys.setresuid(-1, 77, -1);
    yield* sys.shmget(5, 1, IPC_CREAT | 0o600);
    yield* sys.setresuid(0, 0, 0);
    yield* sys.setuid(78);
    yield* sys.execve("/bin/sh", ["sh", "-c", "ipcrm -M 5; echo $?; ipcrm -m 4294967296; ipcs -m"]);
  }, { uid: 0 });
  assertMatch(stdout, /^1\n[^]*^0x00000005 0 +77 +600 /m);
  assertEquals(
    stderr,
    "ipcrm: permission denied for id (0)\nipcrm: failed to parse argument: '4294967296'\n",
  );
});

Deno.test("free counts the pages of a segment as used and shared", () => {
  const { stdout } = run(function* (sys) {
    yield* sys.storeBytes(
      yield* sys.shmat(yield* sys.shmget(0, 3 << 20, 0o600)),
      new Uint8Array(3 << 20),
    );
    yield* sys.execve("/bin/sh", ["sh", "-c", "free -mt; free -h; ipcrm -a; free -m"]);
  });
  const rows = stdout.split("\n").filter((line) => /^\w/.test(line)).map((line) =>
    line.split(/ +/).join(" ")
  );
  assertEquals(rows.slice(0, 3), ["Mem: 32 3 28 3 3 28", "Swap: 0 0 0", "Total: 32 3 28"]);
  assertMatch(rows[3], /^Mem: 32Mi 3\.\dMi 28Mi 3.0Mi 3.0Mi 28Mi$/);
  assertEquals(rows[5], "Mem: 32 0 31 0 0 31");
});

Deno.test("ps knows the terminal, and who is in its foreground", () => {
  const { stdout } = run(function* (sys) {
    yield* sys.fork(function* () {
      yield* sys.setsid();
      yield* sys.sleep(2000);
    });
    yield* sys.sleep(1000);
    yield* sys.execve("/bin/sh", ["sh", "-c", "ps -o pid,tty,stat; ps -o pid,tty,stat x"]);
  }, { tty: true });
  const [plain, all] = stdout.split(/.*STAT\r?\n/).slice(1);
  assertMatch(plain, /^ +2 console +S\+/);
  assertEquals([/^ +3 /m.test(plain), /^ +3 \? +Ss/m.test(all)], [false, true]);
});

Deno.test("kill takes a signal in every spelling, and a group by its negative id", () => {
  const spellings = {
    "": SIGTERM,
    "-9": SIGKILL,
    "-sigusr1": SIGUSR1,
    "-s KILL --": SIGKILL,
    "-RTMIN+1": 35,
  };
  run(function* (sys) {
    for (const [flags, signal] of Object.entries(spellings)) {
      const victim = yield* sys.fork(function* () {
        yield* sys.sleep(1000);
      });
      yield* sys.setpgid(victim, victim);
      const argv = `kill ${flags} ${flags && "-"}${victim}`.split(/ +/);
      yield* statusOf(
        sys,
        yield* sys.fork(function* () {
          yield* sys.execve("/bin/kill", argv);
        }),
      );
      assertEquals(yield* statusOf(sys, victim), signal);
    }
  });
  assertObjectMatch(run(["kill", "-l", "137"]), { stdout: "KILL\n" });
  assertObjectMatch(run(["kill", "-NOPE", "2"]), {
    status: 1,
    stderr: "kill: unknown signal name NOPE\n",
  });
});
