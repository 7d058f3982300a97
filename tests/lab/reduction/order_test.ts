// The order that the kernel tells a tracer of. A child stores a word and then gives; its parent
// takes and then loads. That is no race. With the store after the giving, it is one.

import { assertEquals } from "@std/assert";
import { findRaces } from "kernlet";
import { compile } from "./random_program.ts";

const PIPE = "const ends = []; sys.pipe(ends);";
const PAIR = (type) => `const ends = []; sys.socketpair(AF_UNIX, ${type}, 0, ends);`;
const SET = (value) => `const set = sys.semget(0, 2, 0o600); sys.semctl(set, 0, SETVAL, ${value});`;
const SEMOP = (op, num = 0) => `sys.semop(set, [{ num: ${num}, op: ${op} }])`;
const FILES =
  `const one = sys.open("/tmp/f", O_RDWR | O_CREAT, 0o600), other = sys.open("/tmp/f", O_RDWR);`;
const RECORD = (file, type, start = 0) =>
  `sys.fcntl(${file}, F_OFD_SETLKW, { type: ${type}, start: ${start}, len: 1 })`;
const BLOCKED = "sys.sigprocmask(SIG_BLOCK, [SIGUSR1, SIGALRM]);";
const COUNTER = "const counter = sys.eventfd(0, 0);";
const [WRITE, READ] = [`sys.writeAll(ends[1], "a")`, "sys.readBytes(ends[0], 1)"];
const LATER = "sys.sleep(5), ";

/** How to set up, to give and to take. `yield*` is left out. */
const HAND_OVERS = {
  "a semaphore": [SET(0), SEMOP(1), SEMOP(-1)],
  "a wait for zero": [SET(1), SEMOP(-1), SEMOP(0)],
  "SETVAL and GETVAL": [
    SET(0),
    "sys.semctl(set, 0, SETVAL, 1)",
    `${LATER}sys.semctl(set, 0, GETVAL)`,
  ],
  "a message": [
    "const id = sys.msgget(0, 0o600);",
    `sys.msgsnd(id, { type: 1, text: "a" })`,
    "sys.msgrcv(id, {}, 8, 0, 0)",
  ],
  "a POSIX message": [
    `const mq = sys.mq_open("/q", O_RDWR | O_CREAT, 0o600);`,
    `sys.mq_send(mq, "a", 0)`,
    "sys.mq_receive(mq, {}, 8192)",
  ],
  "a pipe": [PIPE, WRITE, READ],
  "the first of two writes": [PIPE, WRITE, LATER + READ, WRITE],
  "the end of a pipe": [PIPE, "sys.close(ends[1])", `${LATER}sys.close(ends[1]), ${READ}`],
  "the opening of a FIFO": [
    `sys.mkfifo("/tmp/f", 0o600);`,
    `sys.open("/tmp/f", O_WRONLY)`,
    `sys.open("/tmp/f", O_RDONLY)`,
  ],
  "poll": [PIPE, WRITE, "polled(ends[0], null)"],
  "a stream": [PAIR("SOCK_STREAM"), WRITE, READ],
  "a datagram": [PAIR("SOCK_DGRAM"), WRITE, READ],
  "a shutdown": [PAIR("SOCK_STREAM"), "sys.shutdown(ends[1], SHUT_WR)", READ],
  "a connection": [
    `const server = sys.socket(AF_UNIX, SOCK_STREAM, 0); sys.bind(server, "/tmp/s"); sys.listen(server, 1);`,
    `sys.connect(sys.socket(AF_UNIX, SOCK_STREAM, 0), "/tmp/s")`,
    "sys.accept(server, 0)",
  ],
  "an eventfd": [COUNTER, "sys.eventfd_write(counter, 1)", "sys.readCounter(counter)"],
  "epoll": [
    `${COUNTER} const epoll = sys.epoll_create(0); sys.epoll_ctl(epoll, EPOLL_CTL_ADD, counter, { events: EPOLLIN });`,
    "sys.eventfd_write(counter, 1)",
    "sys.epoll_wait(epoll, [], 1, -1)",
  ],
  "a timerfd": [
    "const timer = sys.timerfd_create(CLOCK_MONOTONIC, 0);",
    "sys.timerfd_settime(timer, 0, { sec: 1 })",
    "sys.readCounter(timer)",
  ],
  "flock": [
    `${FILES} sys.flock(one, LOCK_EX);`,
    "sys.flock(one, LOCK_UN)",
    "sys.flock(other, LOCK_SH)",
  ],
  "a record lock": [
    `${FILES} ${RECORD("one", "F_WRLCK")};`,
    RECORD("one", "F_UNLCK"),
    RECORD("other", "F_WRLCK"),
  ],
  "a lock file": [
    FILES,
    `sys.unlink("/tmp/f")`,
    `${LATER}sys.open("/tmp/f", O_CREAT | O_EXCL, 0o600)`,
  ],
  "a futex": [
    "",
    `${LATER}sys.futex(word + 8, FUTEX_WAKE, 1)`,
    "sys.futex(word + 8, FUTEX_WAIT, 0)",
  ],
  "a handler": [
    "sys.sigaction(SIGUSR1, { handler });",
    `${LATER}sys.kill(2, SIGUSR1)`,
    "sys.pause()",
  ],
  "sigwait": [BLOCKED, "sys.kill(2, SIGUSR1)", "sys.sigtimedwait([SIGUSR1], {}, 0)"],
  "a signalfd": [
    BLOCKED,
    "sys.kill(2, SIGUSR1)",
    "sys.readSignals(sys.signalfd(-1, [SIGUSR1], 0), 1)",
  ],
  "SIGCONT": ["", `${LATER}sys.kill(2, SIGCONT)`, "sys.kill(2, SIGSTOP)"],
};

const NO_ORDER = {
  "another semaphore": [SET(1), SEMOP(1, 1), LATER + SEMOP(-1)],
  "the console": ["", `sys.print("a")`, `${LATER}sys.print("b")`],
  "a file": [FILES, `sys.writeAll(one, "a")`, `${LATER}sys.readBytes(other, 1)`],
  "two shared locks": [
    `${FILES} sys.flock(one, LOCK_SH);`,
    "sys.flock(one, LOCK_UN)",
    `${LATER}sys.flock(other, LOCK_SH)`,
  ],
  "locks on other bytes": [
    `${FILES} ${RECORD("one", "F_WRLCK")};`,
    RECORD("one", "F_UNLCK"),
    LATER + RECORD("other", "F_WRLCK", 1),
  ],
  "a wait for another child": [
    "",
    "sys.getpid()",
    `${LATER}sys.waitpid(sys.fork(function* () {}))`,
  ],
  "a timer that another has set": [
    BLOCKED,
    "sys.getpid()",
    "sys.setitimer(ITIMER_REAL, { sec: 1 }), sys.sigtimedwait([SIGALRM], {}, 0)",
  ],
};

function countRaces(setUp: string, child: string[], take: string): number {
  const complete = (text) => text.replace(/\b(sys\.|polled)/g, "yield* $1");
  const map = "const word = sys.mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS);";
  const { script } = compile({
    setUp: [map, setUp].map(complete),
    processes: [["yield* fork(1)", take, "sys.load32(word)"].map(complete), child.map(complete)],
  });
  const { races, outcome, deaths } = findRaces(script);
  assertEquals([outcome, deaths], ["exited", []]);
  return races.length;
}

const STORE = "sys.store32(word, 1)";

Deno.test("a hand-over orders what came before it, and nothing after", () => {
  for (const [name, [setUp, give, take, ...more]] of Object.entries(HAND_OVERS)) {
    const counts = [[STORE, give], [give, STORE]].map((child) =>
      countRaces(setUp, [...child, ...more], take)
    );
    assertEquals([name, ...counts], [name, 0, 1]);
  }
});

Deno.test("what hands nothing over orders nothing", () => {
  for (const [name, [setUp, give, take]] of Object.entries(NO_ORDER)) {
    assertEquals([name, countRaces(setUp, [STORE, give], take)], [name, 1]);
  }
});
