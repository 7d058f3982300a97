// Plays sequences on Linux. sequence.ts says what they are and how each step is answered.
//
// Every input line is a name and six numbers. A sequence is `root` or `user UID`, any limits, its
// steps, and `end`. The N lines after `fork N` are the child's. A blank line ends each answer.
// Calls go through syscall(), so that the C library's own checks stay out of the comparison.

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// ARENA, ARENA_PAGES, PICKED and OWN_BUFFER come from the compiler's command line.
enum { PAGE = 4096, MAX_LINES = 4096, PATIENCE = 30 };

struct line {
  char name[16];
  unsigned long arg[6];
};

// The pids of a sequence, in the order of their forks. All its processes share this.
static struct {
  int count;
  pid_t pid[MAX_LINES];
} *family;

static unsigned long picked = PICKED;
static sigjmp_buf after_fault;
static siginfo_t fault;

static void require(int ok, const char *what) {
  if (ok) return;
  perror(what);
  _exit(1);
}

static int is(const struct line *line, const char *name) {
  return strcmp(line->name, name) == 0;
}

// 0 for no process, 1 for the first, and so on.
static int process_number(pid_t pid) {
  int number = family->count;
  while (number > 0 && family->pid[number - 1] != pid) number--;
  return number;
}

static unsigned long to_real(unsigned long address) {
  return address - PICKED < PAGE ? address - PICKED + picked : address;
}

static unsigned long from_real(unsigned long address) {
  return address - picked < PAGE ? address - picked + PICKED : address;
}

static long note_pick(long address) {
  if (address == -1 || (unsigned long)address - ARENA < ARENA_PAGES * PAGE) return address;
  picked = address - address % PAGE;
  return from_real(address);
}

// Starts the answer to a call, and says whether the call worked.
static int answer(long result) {
  if (result == -1) printf("errno %d", errno);
  else printf("= %ld", result);
  return result != -1;
}

static void play_shmctl(long id, int command, unsigned long buffer) {
  union {
    struct shmid_ds ds;
    struct shminfo limits;
    struct shm_info usage;
  } own;
  if (buffer != OWN_BUFFER) {
    answer(syscall(SYS_shmctl, id, command, buffer));
    return;
  }
  if (!answer(syscall(SYS_shmctl, id, command, &own))) return;
  if (command == IPC_INFO) {
    // A script gets these as doubles, which cannot hold the defaults exactly.
    printf(" shmmax=%.0f shmall=%.0f", (double)own.limits.shmmax, (double)own.limits.shmall);
    printf(" shmmin=%lu shmmni=%lu", own.limits.shmmin, own.limits.shmmni);
  } else if (command == SHM_INFO) {
    printf(" used_ids=%d shm_tot=%lu touched=%lu", own.usage.used_ids, own.usage.shm_tot,
           own.usage.shm_rss + own.usage.shm_swp);
  } else if (command == IPC_STAT || command == SHM_STAT || command == SHM_STAT_ANY) {
    const struct shmid_ds *ds = &own.ds;
    const struct ipc_perm *perm = &ds->shm_perm;
    printf(" key=%d uid=%u gid=%u cuid=%u cgid=%u mode=%o seq=%d", perm->__key, perm->uid,
           perm->gid, perm->cuid, perm->cgid, perm->mode, perm->__seq);
    printf(" segsz=%zu nattch=%lu cpid=%d lpid=%d", ds->shm_segsz, ds->shm_nattch,
           process_number(ds->shm_cpid), process_number(ds->shm_lpid));
    printf(" atime=%d dtime=%d ctime=%d", !!ds->shm_atime, !!ds->shm_dtime, !!ds->shm_ctime);
  }
}

static void play_mincore(unsigned long address, unsigned long length, unsigned long buffer) {
  unsigned char own[ARENA_PAGES];
  if (buffer != OWN_BUFFER) {
    answer(syscall(SYS_mincore, address, length, buffer));
  } else if (answer(syscall(SYS_mincore, address, length, own))) {
    for (unsigned long page = 0; page * PAGE < length; page++) printf(" %d", own[page]);
  }
}

// Volatile, so that each access is one instruction of its width even when it is unaligned.
static uint64_t load(unsigned long address, int width) {
  switch (width) {
    case 1: return *(volatile uint8_t *)address;
    case 2: return *(volatile uint16_t *)address;
    case 4: return *(volatile uint32_t *)address;
    default: return *(volatile uint64_t *)address;
  }
}

static void store(unsigned long address, int width, uint32_t value) {
  switch (width) {
    case 1: *(volatile uint8_t *)address = value; break;
    case 2: *(volatile uint16_t *)address = value; break;
    case 4: *(volatile uint32_t *)address = value; break;
    default: *(volatile uint64_t *)address = (uint64_t)value << 32 | value;
  }
}

static uint32_t checksum(unsigned long page) {
  uint32_t sum = 0;
  for (int offset = 0; offset < PAGE; offset += 4) sum = sum * 31 + load(page + offset, 4);
  return sum;
}

// The number of a call whose arguments and result pass unchanged.
static long raw_number(const struct line *step) {
#define RAW(name) {#name, SYS_##name}
  static const struct {
    const char *name;
    long number;
  } calls[] = {
    RAW(semget), RAW(semop), RAW(semtimedop), RAW(msgget), RAW(msgsnd),
    RAW(msgrcv), RAW(msgctl), RAW(pipe2), RAW(ppoll), RAW(openat),
    RAW(unlinkat), RAW(renameat2), RAW(read), RAW(write), RAW(pread64),
    RAW(pwrite64), RAW(lseek), RAW(ftruncate), RAW(close), RAW(dup),
    RAW(dup3), RAW(fcntl), RAW(shmget), RAW(munmap), RAW(setresuid),
    RAW(setresgid), RAW(setuid), RAW(setgid), RAW(madvise), RAW(msync),
    RAW(mlock), RAW(mlock2), RAW(munlock), RAW(mlockall), RAW(munlockall),
    RAW(membarrier),
    {"mmap_file", SYS_mmap},
  };
  for (size_t index = 0; index < sizeof calls / sizeof *calls; index++) {
    if (is(step, calls[index].name)) return calls[index].number;
  }
  errno = ENOSYS;
  require(0, step->name);
  return -1;
}

static void play_step(const struct line *step) {
  const unsigned long a = step->arg[0], b = step->arg[1], c = step->arg[2], d = step->arg[3];
  if (sigsetjmp(after_fault, 0)) {
    printf("%s %d %lu", fault.si_signo == SIGBUS ? "bus" : "fault", fault.si_code,
           from_real((unsigned long)fault.si_addr));
  } else if (is(step, "shmat")) {
    answer(note_pick(syscall(SYS_shmat, a, b, c)));
  } else if (is(step, "shmdt")) {
    if (answer(syscall(SYS_shmdt, to_real(a))) && a == PICKED) picked = PICKED;
  } else if (is(step, "shmctl")) {
    play_shmctl(a, b, c);
  } else if (is(step, "ipc_set")) {
    struct shmid_ds ds = {.shm_perm = {.uid = b, .gid = c, .mode = d}};
    answer(syscall(SYS_shmctl, a, IPC_SET, &ds));
  } else if (is(step, "mmap")) {
    answer(note_pick(syscall(SYS_mmap, a, b, c, d, -1L, 0L)));
  } else if (is(step, "mremap")) {
    answer(note_pick(syscall(SYS_mremap, a, b, c, d, step->arg[4])));
  } else if (is(step, "mincore")) {
    play_mincore(a, b, c);
  } else if (is(step, "setrlimit")) {
    answer(setrlimit(a, &(struct rlimit){b, c}));
  } else if (is(step, "mprotect")) {
    answer(syscall(SYS_mprotect, to_real(a), b, c));
  } else if (is(step, "load")) {
    printf("= %lu", load(to_real(a), b));
  } else if (is(step, "store")) {
    store(to_real(a), b, c);
    answer(0);
  } else if (is(step, "checksum")) {
    answer(checksum(to_real(a)));
  } else if (is(step, "setgroups")) {
    answer(syscall(SYS_setgroups, a, &(gid_t){b}));
  } else if (is(step, "semctl")) {
    long result = syscall(SYS_semctl, a, b, c, d);
    answer(c == GETPID && result > 0 ? process_number(result) : result);
  } else {
    answer(syscall(raw_number(step), a, b, c, d, step->arg[4], step->arg[5]));
  }
}

// Runs `body` in a child, and returns its wait status.
static int in_child(void body(const struct line *, const struct line *), const struct line *first,
                    const struct line *end) {
  fflush(stdout);
  pid_t child = fork();
  require(child != -1, "fork");
  if (child == 0) {
    family->pid[family->count++] = getpid();
    alarm(PATIENCE);  // Shrinking can take away the step that kept a call from blocking.
    body(first, end);
    fflush(stdout);
    _exit(0);
  }
  int status;
  require(waitpid(child, &status, 0) == child, "waitpid");
  return status;
}

static void play_steps(const struct line *step, const struct line *end) {
  for (; step < end; step++) {
    if (is(step, "fork")) {
      answer(in_child(play_steps, step + 1, step + 1 + step->arg[0]));
      step += step->arg[0];
    } else {
      play_step(step);
    }
    putchar('\n');
  }
}

static void write_file(const char *path, const char *format, unsigned long a, unsigned long b) {
  int file = open(path, O_WRONLY);
  require(file != -1 && dprintf(file, format, a, b) > 0, path);
  close(file);
}

// Enters a user namespace in which the caller's user and group are both `id`.
static void become(unsigned long id) {
  unsigned long uid = geteuid(), gid = getegid();
  require(unshare(CLONE_NEWUSER) == 0, "unshare(CLONE_NEWUSER)");
  write_file("/proc/self/setgroups", "deny", 0, 0);
  write_file("/proc/self/uid_map", "%lu %lu 1", id, uid);
  write_file("/proc/self/gid_map", "%lu %lu 1", id, gid);
}

static void play_sequence(const struct line *line, const struct line *end) {
  const struct line *who = line++;
#ifdef FRESH_MACHINE  // On kernlet, the machine's own options set the user and the limits.
  play_steps(line, end);
  return;
#endif
  if (is(who, "root")) {
    require(syscall(SYS_setgroups, 0, NULL) == 0 && setgid(0) == 0 && setuid(0) == 0, "root");
  } else {
    become(0);
  }
  require(unshare(CLONE_NEWIPC) == 0, "unshare(CLONE_NEWIPC)");
  // These three files belong to the IPC namespace of whoever opens them.
  for (; line < end && (is(line, "shmmax") || is(line, "shmall") || is(line, "shmmni")); line++) {
    char path[64];
    snprintf(path, sizeof path, "/proc/sys/kernel/%s", line->name);
    write_file(path, "%lu", line->arg[0], 0);
  }
  // A second user namespace has no privilege over the IPC namespace, so permissions apply.
  if (is(who, "user")) {
    become(who->arg[0]);
    // It does have privilege over the user's own files, until that is given up.
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[2] = {0};
    require(syscall(SYS_capset, &header, none) == 0, "capset");
  }
  play_steps(line, end);
}

static void on_fault(int signal, siginfo_t *info, void *context) {
  fault = *info;
  siglongjmp(after_fault, 1);
}

// Plays a sequence in an empty folder on tmpfs, which is what kernlet's file system resembles.
static int play_in_new_folder(const struct line *first, const struct line *end) {
  char folder[] = "/dev/shm/kernlet-XXXXXX";
  require(mkdtemp(folder) && chmod(folder, 0777) == 0 && chdir(folder) == 0, "a folder");
  int status = in_child(play_sequence, first, end);
  for (char name[] = "a"; *name <= 'c'; ++*name) unlink(name);
  require(rmdir(folder) == 0, folder);
  return status;
}

int main(void) {
  static struct line lines[MAX_LINES];
  struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_NODEFER};
  require(sigaction(SIGSEGV, &action, NULL) == 0, "sigaction");
  require(sigaction(SIGBUS, &action, NULL) == 0, "sigaction");
  signal(SIGPIPE, SIG_IGN);
  umask(022);
  for (int inherited = 3; inherited < 256; inherited++) close(inherited);
  family = mmap(NULL, sizeof *family, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  require(family != MAP_FAILED, "mmap");
  errno = ENOTSUP;
  require(sysconf(_SC_PAGESIZE) == PAGE, "pages of 4096 bytes");

  struct line *line = lines;
  while (scanf("%15s %lu %lu %lu %lu %lu %lu", line->name, &line->arg[0], &line->arg[1],
               &line->arg[2], &line->arg[3], &line->arg[4], &line->arg[5]) == 7) {
    if (!is(line, "end")) {
      require(++line < lines + MAX_LINES, "a sequence of this length");
      continue;
    }
    family->count = 0;
    if (play_in_new_folder(lines, line) != 0) return 1;
    putchar('\n');
    line = lines;
  }
  return 0;
}
