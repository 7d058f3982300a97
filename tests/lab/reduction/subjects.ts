// What the random programs are made of. A subject has lines to set it up, and operations on it.
// Both are JavaScript, so a program that fails can be printed, shrunk and run again. `a|b` between
// « and » stands for either.

export interface Subject {
  readonly setUp: string;
  readonly operations: readonly string[];
  /** Operations that depend on when a timer fires. */
  readonly timed?: readonly string[];
}

const SHORT = "{ sec: 0, nsec: «2e6|5e6» }";
const NOW = "{ sec: 0, nsec: 0 }";
const PID = "«2|3|3|4»";
const WORD = "memory + «0|0|4»";
const MEMORY =
  "const memory = yield* sys.mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS);";

export const SUBJECTS: Record<string, Subject> = {
  memory: {
    setUp: MEMORY,
    operations: [
      `yield* sys.load32(${WORD})`,
      `yield* sys.load8(memory + «0|1|4»)`,
      `yield* sys.load64(memory)`,
      `yield* sys.store32(${WORD}, «1|2|256»)`,
      `yield* sys.store8(memory + «0|1», 3)`,
      `yield* sys.fetchAdd32(${WORD}, 1)`,
      `yield* sys.compareExchange32(${WORD}, 0, «1|2»)`,
      `(yield* sys.load32(memory)) && (yield* sys.store32(memory + 4, 7))`,
      `yield* sys.write(1, memory, 1)`,
    ],
  },
  segments: {
    setUp: `const id = yield* sys.shmget(7, 8, IPC_CREAT | 0o600);
      const base = yield* sys.shmat(id, 0, 0);
      «|||yield* sys.shmctl(id, IPC_RMID);»`,
    operations: [
      `yield* sys.shmget(«7|8», 8, «0|IPC_CREAT|IPC_CREAT + IPC_EXCL» + 0o600)`,
      `yield* sys.shmat(«id|id|1», 0, 0)`,
      `yield* sys.shmdt(base)`,
      `yield* sys.shmctl(id, IPC_RMID)`,
      `yield* filled((it) => sys.shmctl(id, IPC_STAT, it), "nattch", "lpid", "mode")`,
      `yield* sys.fetchAdd32(base, 1)`,
    ],
  },
  semaphores: {
    setUp: `const set = yield* sys.semget(IPC_PRIVATE, 2, 0o600);
      yield* sys.semctl(set, 0, SETALL, [«0|1|1|2», «0|1»]);`,
    operations: [
      `yield* sys.semop(set, [{ num: «0|0|1», op: «-1|-1|-2», flags: «0|0|SEM_UNDO» }])`,
      `yield* sys.semop(set, [{ num: 0, op: -1 }]), yield* sys.semop(set, [{ num: 0, op: 1 }])`,
      `yield* sys.semop(set, [{ num: «0|0|1», op: «1|1|2», flags: «0|0|SEM_UNDO» }])`,
      `yield* sys.semop(set, [{ num: «0|1», op: «-1|0», flags: IPC_NOWAIT }])`,
      `yield* sys.semop(set, [{ num: «0|1», op: 0 }])`,
      `yield* sys.semop(set, [{ num: 0, op: «-1|0|1» }, { num: «0|1», op: «-1|1» }])`,
      `yield* sys.semctl(set, «0|1», «GETVAL|GETVAL|GETPID|GETNCNT|GETZCNT»)`,
      `yield* sys.semctl(set, «0|1», «SETVAL, 0|SETVAL, 1|IPC_RMID»)`,
    ],
    timed: [`yield* sys.semtimedop(set, [{ num: 0, op: «-1|0» }], ${SHORT})`],
  },
  messages: {
    setUp: `const queue = yield* sys.msgget(IPC_PRIVATE, 0o600);
      «|yield* sys.msgctl(queue, IPC_SET, { uid: 1000, gid: 1000, mode: 0o600, qbytes: 1 });»`,
    operations: [
      `yield* sys.msgsnd(queue, { type: «1|2», text: "«a|b»" }, «0|0|IPC_NOWAIT»)`,
      `yield* sys.msgsnd(queue, { type: «1|2», text: "«c|d»" })`,
      `yield* filled((it) => sys.msgrcv(queue, it, 8, 0, 0), "type", "text")`,
      `yield* filled((it) => sys.msgrcv(queue, it, «8|8|0», «0|1|2|-2», «0|IPC_NOWAIT»), "text")`,
      `«yield* sys.msgctl(queue, IPC_RMID)|yield* filled((it) => sys.msgctl(queue, IPC_STAT, it), "qnum", "lspid", "lrpid")»`,
    ],
  },
  "POSIX queues": {
    setUp:
      `const mq = yield* sys.mq_open("/q", O_RDWR | O_CREAT, 0o600, { maxmsg: «1|2», msgsize: 8 });`,
    operations: [
      `yield* sys.mq_send(mq, "«a|b»", «0|1»)`,
      `yield* sys.mq_send(mq, "«c|d»", 0)`,
      `yield* filled((it) => sys.mq_receive(mq, it, 8), "text")`,
      `yield* filled((it) => sys.mq_receive(mq, it, 8), "text")`,
      `yield* filled((it) => sys.mq_getattr(mq, it), "curmsgs", "flags")`,
      `yield* sys.«mq_setattr(mq, { flags: O_NONBLOCK })|mq_notify(mq, { signo: SIGUSR1 })|close(mq)»`,
      `yield* sys.«mq_unlink("/q")|mq_open("/q", O_RDWR, 0)»`,
      `yield* polled(mq)`,
    ],
  },
  pipes: {
    setUp: `const pipe = []; yield* sys.pipe(pipe, «0|0|0|O_NONBLOCK»);
      «||yield* sys.sigaction(SIGPIPE, { handler: SIG_IGN });»`,
    operations: [
      `yield* sys.writeAll(pipe[1], "«a|b|cd»")`,
      `yield* sys.readBytes(pipe[0], «1|4»)`,
      `yield* sys.close(pipe[1]), yield* sys.readBytes(pipe[0], 1)`,
      `yield* sys.close(pipe[«0|1|1»])`,
      `yield* polled(pipe[«0|0|1»], «null|${NOW}»)`,
      `yield* sys.«fcntl(pipe[0], F_SETFL, O_NONBLOCK)|writeAll(pipe[1], "e")|readBytes(pipe[0], 1)»`,
    ],
    timed: [`yield* polled(pipe[0], ${SHORT})`],
  },
  FIFOs: {
    setUp: `yield* sys.mkfifo("/tmp/fifo", 0o600);`,
    operations: [
      `own.end = yield* sys.open("/tmp/fifo", «O_RDONLY|O_WRONLY|O_RDWR» + «0|O_NONBLOCK»)`,
      `own.end = yield* sys.open("/tmp/fifo", «O_RDONLY|O_RDWR»), yield* sys.readBytes(own.end, 1)`,
      `own.end = yield* sys.open("/tmp/fifo", «O_WRONLY|O_RDWR»), yield* sys.writeAll(own.end, "«a|b»")`,
      `yield* «sys.close|polled»(own.end ?? 9)`,
    ],
  },
  counters: {
    setUp: `const counter = yield* sys.eventfd(«0|1», «0|EFD_SEMAPHORE|EFD_NONBLOCK»);
      const other = yield* sys.eventfd(0, 0), epoll = yield* sys.epoll_create(0);
      yield* sys.epoll_ctl(epoll, EPOLL_CTL_ADD, other, { events: EPOLLIN «|+ EPOLLET|+ EPOLLONESHOT», data: 2n });`,
    operations: [
      `yield* sys.eventfd_write(«counter|counter|other», «1|2»)`,
      `yield* sys.eventfd_write(«counter|other», 1)`,
      `yield* sys.readCounter(«counter|counter|other»)`,
      `yield* sys.epoll_ctl(epoll, «EPOLL_CTL_ADD|EPOLL_CTL_ADD|EPOLL_CTL_DEL», counter, { events: EPOLLIN, data: 1n })`,
      `yield* sys.epoll_wait(epoll, own.events = [], «1|2», «0|-1»), own.events.map(({ data }) => data)`,
      `yield* sys.close(«counter|other»)`,
    ],
    timed: [`yield* sys.epoll_wait(epoll, [], 1, 3)`],
  },
  "socket pairs": {
    setUp: `const pair = [];
      yield* sys.socketpair(AF_UNIX, «SOCK_STREAM|SOCK_STREAM|SOCK_SEQPACKET|SOCK_DGRAM», 0, pair);`,
    operations: [
      `yield* sys.send(pair[«0|0|1»], "«a|bc»", «0|MSG_NOSIGNAL»)`,
      `yield* sys.readBytes(pair[«1|1|0»], «1|4»)`,
      `yield* filled((it) => sys.recvmsg(pair[«0|1»], it, 4, MSG_DONTWAIT + «0|MSG_PEEK»), "text")`,
      `yield* sys.close(pair[«0|1»])`,
      `yield* sys.shutdown(pair[«0|1»], «SHUT_RD|SHUT_WR»)`,
      `yield* polled(pair[«0|1»])`,
    ],
  },
  listeners: {
    setUp: `const server = yield* sys.socket(AF_UNIX, SOCK_STREAM + «0|SOCK_NONBLOCK», 0);
      const clients = [yield* sys.socket(AF_UNIX, SOCK_STREAM, 0), yield* sys.socket(AF_UNIX, SOCK_STREAM, 0)];
      yield* sys.bind(server, "/tmp/socket");
      «|yield* sys.listen(server, 0);|yield* sys.listen(server, 2); yield* sys.connect(clients[0], "/tmp/socket");»`,
    operations: [
      `yield* sys.connect(clients[«0|1|1»], "/tmp/socket")`,
      `own.accepted = yield* sys.accept(server, 0)`,
      `own.accepted = yield* sys.accept(server, 0), yield* sys.readBytes(own.accepted, 4)`,
      `yield* sys.send(«clients[0]|clients[1]|own.accepted ?? 9», "«a|b»", MSG_NOSIGNAL)`,
      `yield* sys.«listen(server, 1)|close(server)|close(clients[0])|unlink("/tmp/socket")»`,
      `yield* polled(«server|clients[0]»)`,
    ],
  },
  files: {
    setUp: `const file = yield* sys.open("/tmp/file", O_RDWR | O_CREAT | «0|0|O_APPEND», 0o600);
      «|yield* sys.pwrite(file, yield* text("xy"), 2, 0);»
      const view = yield* sys.mmap(0, 4096, PROT_READ | PROT_WRITE, «MAP_SHARED|MAP_SHARED|MAP_PRIVATE», file, 0);`,
    operations: [
      `yield* sys.writeAll(file, "«a|bc»")`,
      `yield* sys.readBytes(file, «1|4»)`,
      `yield* sys.pwrite(file, yield* text("«d|e»"), 1, «0|1|3»)`,
      `yield* sys.pread(file, own.buffer = yield* text(""), «1|4», «0|1»), yield* sys.load32(own.buffer)`,
      `yield* sys.lseek(file, 0, «SEEK_SET|SEEK_CUR|SEEK_END»)`,
      `yield* sys.ftruncate(file, «0|1|4»)`,
      `yield* sys.«load8(view)|load8(view + 1)|store8(view, 65)»`,
      `yield* filled((it) => sys.fstat(file, it), "size", "nlink", "mode")`,
      `yield* sys.«unlink("/tmp/file")|fchmod(file, 0o400)|open("/tmp/file", O_WRONLY + O_TRUNC)»`,
    ],
  },
  names: {
    setUp: `«|yield* sys.writeFile("/tmp/a", "a");»`,
    operations: [
      `yield* sys.open("/tmp/«a|b|b/c»", O_RDWR + «0|O_CREAT|O_CREAT + O_EXCL», 0o600)`,
      `yield* sys.«unlink|rmdir»("/tmp/«a|b»")`,
      `yield* sys.«rename|link|symlink»(«"/tmp/a", "/tmp/b"|"/tmp/b", "/tmp/a"»)`,
      `yield* sys.«mkdir("/tmp/b", 0o700)|chmod("/tmp/a", 0)|access("/tmp/a", R_OK)»`,
      `yield* filled((it) => sys.stat("/tmp«|/a|/b»", it), "ino", "nlink", "mode")`,
    ],
  },
  locks: {
    setUp: `const opened = [];
      for (const _ of "ab") opened.push(yield* sys.open("/tmp/lock", O_RDWR | O_CREAT, 0o600));`,
    operations: [
      `yield* sys.flock(opened[«0|1»], «LOCK_EX|LOCK_EX|LOCK_SH|LOCK_UN» + «0|LOCK_NB»)`,
      `yield* sys.flock(yield* sys.open("/tmp/lock", O_RDWR), LOCK_EX + «0|LOCK_NB»)`,
      `yield* sys.fcntl(opened[0], «F_SETLK|F_SETLKW|F_SETLKW», { type: «F_WRLCK|F_WRLCK|F_RDLCK|F_UNLCK», start: «0|1», len: «0|1» })`,
      `yield* sys.fcntl(opened[«0|1»], «F_OFD_SETLK|F_OFD_SETLKW», { type: F_WRLCK, len: 1 })`,
      `yield* sys.fcntl(opened[0], F_GETLK, own.lock = { type: F_WRLCK }), own.lock.pid`,
      `yield* sys.close(opened[«0|1»])`,
    ],
  },
  futexes: {
    setUp: MEMORY.replace("memory", "words"),
    operations: [
      `yield* sys.futex(words + «0|0|4», FUTEX_WAIT, 0)`,
      `yield* sys.futex(words + «0|0|4», FUTEX_WAKE, «1|2»)`,
      `yield* sys.atomicStore32(words, «0|1|1»)`,
      `yield* sys.fetchAdd32(words, 1), yield* sys.futex(words, FUTEX_WAKE, 1)`,
      `yield* sys.futex(words, FUTEX_CMP_REQUEUE, «0|1», 1, words + 4, 0)`,
    ],
    timed: [`yield* sys.futex(words, FUTEX_WAIT, 0, ${SHORT})`],
  },
  signals: {
    setUp:
      `«|yield* sys.sigaction(SIGUSR1, { handler });|yield* sys.sigaction(SIGUSR1, { handler, flags: SA_RESTART });»
      «||yield* sys.sigprocmask(SIG_BLOCK, [SIGUSR1]);|yield* sys.sigprocmask(SIG_BLOCK, [SIGCHLD]);»`,
    operations: [
      `yield* sys.kill(${PID}, SIGUSR1)`,
      `yield* sys.kill(«${PID}|${PID}|0», «SIGUSR1|SIGTERM|SIGKILL|SIGURG|0»)`,
      `yield* sys.kill(${PID}, «SIGSTOP|SIGCONT»)`,
      `yield* sys.sigqueue(${PID}, «SIGUSR1|SIGRTMIN», «1|2»)`,
      `yield* sys.sigaction(«SIGUSR1|SIGCHLD|SIGURG», { handler«|: SIG_IGN|: SIG_DFL|, flags: SA_RESETHAND» })`,
      `yield* sys.sigprocmask(«SIG_BLOCK|SIG_UNBLOCK», [«SIGUSR1|SIGCHLD|SIGURG, SIGTERM»])`,
      `«yield* sys.sigpending(own.pending = []), own.pending|yield* sys.sigsuspend([])|yield* sys.pause()»`,
      `yield* filled((it) => sys.sigtimedwait([SIGUSR1, SIGCHLD], it, «0|${NOW}»), "pid")`,
    ],
    timed: [
      `yield* sys.setitimer(ITIMER_REAL, { usec: «0|3000|3000» })`,
      `yield* sys.sigaction(SIGALRM, { handler }), yield* sys.setitimer(ITIMER_REAL, { usec: 3000 })`,
      `yield* sys.sigtimedwait([SIGUSR1], {}, ${SHORT})`,
    ],
  },
  children: {
    setUp: `«||||yield* sys.sigaction(SIGCHLD, { handler«|: SIG_IGN|, flags: SA_NOCLDWAIT» });»`,
    operations: [
      `yield* filled((it) => sys.waitpid(«-1|-1|3|4», it, 0), "status")`,
      `yield* filled((it) => sys.waitpid(«-1|0|3|4», it, «0|WNOHANG|WNOHANG|WUNTRACED|WCONTINUED»), "status")`,
      `yield* filled((it) => sys.waitid(«P_ALL, 0|P_PID, 3», it, WEXITED + «0|WNOWAIT|WNOHANG»), "pid", "status")`,
      `yield* sys.«getppid()|getpid()|exit(3)|kill(yield* sys.getpid(), SIGSTOP)|load8(0)»`,
      `yield* sys.kill(${PID}, «0|SIGKILL|SIGCONT»)`,
      `yield* sys.«print(me)|setpgid(0, 0)|execve("/bin/seven", [], {})»`,
    ],
  },
};

/** What any program may do when timers are searched too. */
export const SLEEP = "yield* sys.sleep(«1|3|4»)";
