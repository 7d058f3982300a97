import { assertEquals, assertThrows } from "@std/assert";
import { UsageError } from "kernlet";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import { callsIn } from "../../kernel/inject/call_set.ts";

const NUMBERS = { ...SYSCALL_NUMBERS, shm_peek: 500 };
const ALL = Object.keys(NUMBERS);

const calls = (text) => callsIn(text.split(","), NUMBERS);
const names = (text) => calls(text).map(({ name }) => name);
const named = (text) => calls(text).filter(({ isNamed }) => isNamed).map(({ name }) => name);

Deno.test("a list stands for the calls that it does in strace", () => {
  const expected = {
    "read,write,read": "read write",
    "63,064,500": "read write shm_peek",
    "read@64,": "read",
    "?fork,?%nothing,?/^zz,?9999,?clone": "clone",
    "/^shm": "shmget shmctl shmat shmdt shm_peek",
    "/^p?(read|write)v$": "readv writev preadv pwritev",
    "%ipc": "msgget msgctl msgrcv msgsnd semget semctl semtimedop semop shmget shmctl shmat shmdt",
    "%pure": "getpid getppid getuid geteuid getgid getegid gettid",
    "%%stat": "newfstatat fstat statx",
    "%statfs,%stat,%lstat": "statfs",
    "%%statfs": "statfs fstatfs",
    "!!read": "read",
    "none": "",
    "!all": "",
  };
  for (const [text, list] of Object.entries(expected)) {
    assertEquals(names(text).join(" "), list, text);
  }
  for (const text of ["all", "!none", "/", "all,read"]) assertEquals(names(text), ALL, text);
});

Deno.test("a call is in each of its classes, and no other", () => {
  const classes = "file desc ipc memory process signal network creds clock pure".split(" ");
  const expected = {
    openat: "file desc",
    read: "desc",
    mmap: "desc memory",
    shmat: "ipc memory",
    mq_open: "desc",
    execve: "file process",
    kill: "process signal",
    sendfile: "desc network",
    socket: "network",
    getuid: "creds pure",
    clock_gettime: "clock",
    futex: "",
    shm_peek: "",
  };
  for (const [call, list] of Object.entries(expected)) {
    assertEquals(classes.filter((one) => names(`%${one}`).includes(call)).join(" "), list, call);
  }
  for (const old of classes.slice(0, 7)) assertEquals(names(old), names(`%${old}`));
  assertEquals(names("%net"), names("%network"));
});

Deno.test("a ! negates the whole list", () => {
  const left = ["read", ...names("%ipc")];
  assertEquals(names("!read,%ipc"), ALL.filter((name) => !left.includes(name)));
});

Deno.test("only a call's own name or number names it", () => {
  assertEquals(named("%process,exit,94,?kill,/^wait4$"), ["exit", "exit_group", "kill"]);
  assertEquals(named("exit,all"), ["exit"]);
  assertEquals(named("!read"), []);
});

Deno.test("what means nothing is refused with its cause", () => {
  const expected = {
    "read,fork": 'unknown syscall "fork"; use its name on riscv64, where fork is clone',
    "constructor": 'unknown syscall "constructor"',
    "creds": 'unknown syscall "creds"',
    "!": 'unknown syscall ""',
    "%files": 'unknown class "%files"; the classes are %file, %desc, ',
    "%constructor": 'unknown class "%constructor"',
    "?/(": 'bad regular expression "(": unterminated group',
    "/^zz": `no syscall's name matches "^zz"`,
    "9999": "no syscall has the number 9999",
    "read,!write": 'in "!write", a ! may only stand at the start of the list',
  };
  for (const [text, why] of Object.entries(expected)) {
    assertThrows(() => calls(text), UsageError, why);
  }
});
