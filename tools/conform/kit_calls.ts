// The kit's `calls.h`: C's functions over the port's `sys_` macros.

import { cFunction, comment } from "./c_text.ts";

/** The functions that pass their arguments straight to the macro of their name. */
const PROTOTYPES = `
  pid_t fork(void)
  int sleep_ms(long ms)
  int kill(pid_t pid, int signal)
  pid_t getpid(void)
  int execv(const char *path, char **argv)
  int setrlimit(int what, const void *limit)
  uid_t getuid(void)
  uid_t geteuid(void)
  gid_t getegid(void)
  int seteuid(uid_t uid)
  int setegid(gid_t gid)
  int setgroups(int count, const gid_t *groups)
  char *mmap(void *address, size_t length, int protection, int flags, int file, long offset)
  int munmap(void *address, size_t length)
  int mprotect(void *address, size_t length, int protection)
  char *mremap(void *address, size_t length, size_t new_length, int flags, void *target)
  int open(const char *path, int flags, mode_t mode)
  int close(int file)
  int unlink(const char *path)
  int umask(mode_t mask)
  int fstat(int file, void *status)
  int ftruncate(int file, long size)
  long pread(int file, void *bytes, size_t length, long offset)
  long pwrite(int file, const void *bytes, size_t length, long offset)
  int fcntl(int file, int command, long value)
  int memfd_create(const char *name, unsigned flags)
  int shm_open(const char *name, int flags, mode_t mode)
  int shm_unlink(const char *name)
  sem_t *sem_open(const char *name, int flags, mode_t mode, unsigned value)
  int sem_unlink(const char *name)
  int sem_close(sem_t *semaphore)
  int sem_wait(sem_t *semaphore)
  int sem_timedwait(sem_t *semaphore, const void *deadline)
  int sem_post(sem_t *semaphore)
  int sem_getvalue(sem_t *semaphore, int *value)
  int shmget(key_t key, size_t size, int flags)
  char *shmat(int id, const void *address, int flags)
  int shmdt(const void *address)
  int shmctl(int id, int command, void *status)
  int semget(key_t key, int count, int flags)
  int semop(int id, void *changes, size_t count)
  int msgget(key_t key, int flags)
  int msgsnd(int id, const void *message, size_t size, int flags)
  long msgrcv(int id, void *message, size_t size, long type, int flags)
  int msgctl(int id, int command, void *status)
  int sigaction(int signal, const struct sigaction *action, struct sigaction *old)
  int sigprocmask(int how, const sigset_t *set, sigset_t *old)`;

function wrapper(prototype: string): [name: string, source: string] {
  const [, type, name, parameters] = /^(.*?) ?(\w+)\((.*)\)$/.exec(prototype)!;
  const args = parameters === "void" ? [] : parameters.match(/\w+(?=,|$)/g)!;
  const cast = type.endsWith("*") ? `(${type})` : "";
  const statement = `return ${cast}result_of("${name}", sys_${name}(${args.join(", ")}));`;
  return [name, cFunction(`static ${prototype}`, [statement])];
}

/** The source of each function that a port may have or lack, by name. */
export const PORT_CALLS: ReadonlyMap<string, string> = new Map([
  ...PROTOTYPES.trim().split(/\n +/).map(wrapper),
  ["time", `#define time(unused) result_of("time", sys_time())`],
  [
    "semctl",
    `/* The fourth argument is optional, and is a union that fits in a word. */
#define semctl(...) semctl_with(__VA_ARGS__, 0L)
static int semctl_with(int id, int number, int command, ...) {
  long word;
  __builtin_va_list rest;
  __builtin_va_start(rest, command);
  word = __builtin_va_arg(rest, long);
  __builtin_va_end(rest);
  return result_of("semctl", sys_semctl(id, number, command, word));
}`,
  ],
]);

/** The text of `calls.h`, whose `strerror` knows these names. */
export function callsHeader(errors: readonly string[]): string {
  const names = errors.map((name) =>
    `#ifdef ${name}\n  if (error == ${name}) return "${name}";\n#endif\n`
  );
  return [
    comment(["C's functions, for each call that the port has."]),
    ...[...PORT_CALLS].map(([name, source]) => `#ifdef sys_${name}\n${source}\n#endif`),
    `static const char *strerror(int error) {\n${names.join("")}  return "not in port.h";\n}`,
  ].join("\n\n") + "\n";
}
