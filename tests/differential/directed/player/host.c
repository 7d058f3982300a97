// Gives each sequence a machine of its own on Linux: fresh pids, IPC objects and files. No signal
// and no path can reach past it, and all its processes end with its init.

#include "player.h"

#include <linux/capability.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/resource.h>

enum { PATIENCE_SECONDS = 60 };

// /proc/self/exe is gone once the leader has exited.
const char own_file[] = "/proc/thread-self/exe";

static bool own_network;

static void write_file(const char *path, const char *format, int a, int b) {
  int file = open(path, O_WRONLY);
  require(file != -1 && dprintf(file, format, a, b) > 0, path);
  close(file);
}

// A user namespace also has its own count of queued signals.
static void become_plain_user(void) {
  int uid = geteuid(), gid = getegid();
  require(unshare(CLONE_NEWUSER) == 0, "unshare(CLONE_NEWUSER)");
  write_file("/proc/self/setgroups", "deny", 0, 0);
  write_file("/proc/self/uid_map", "%d %d 1", PLAIN_USER, uid);
  write_file("/proc/self/gid_map", "%d %d 1", PLAIN_USER, gid);
}

static void drop_capabilities(void) {
  struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
  struct __user_cap_data_struct none[2] = {0};
  require(syscall(SYS_capset, &header, none) == 0, "capset");
}

static void enter_empty_root(void) {
  require(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) == 0, "private mounts");
  require(mount("tmpfs", "/dev/shm", "tmpfs", MS_NOSUID, NULL) == 0, "mounting tmpfs");
  require(chdir("/dev/shm") == 0, "/dev/shm");
  require(!mkdir("proc", 0755) && !mkdir("dev", 0755) && !mkdir("dev/shm", 0755), "mkdir");
  require(mount("proc", "proc", "proc", MS_NOSUID | MS_NODEV | MS_NOEXEC, NULL) == 0, "/proc");
  require(chroot(".") == 0, "chroot");
}

// Undoes what the player may have inherited.
static void reset_process(void) {
  for (int signal = 1; signal < NSIG; signal++) sigaction(signal, &(struct sigaction){0}, NULL);
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, &(uint64_t){0}, NULL, sizeof(uint64_t));
  // A limit of one byte stops even a dump to a pipe. If it is refused, the limit is zero.
  setrlimit(RLIMIT_CORE, &(struct rlimit){1, 1});
  prctl(PR_SET_TIMERSLACK, 1);
  umask(022);
}

// Races go one way on one processor and another on many, and again if waking never preempts.
static void set_schedule(int schedule) {
  if (schedule % 3 == 2) return;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  sched_setaffinity(0, sizeof one, &one);
  if (schedule % 3 == 0) sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
}

static pid_t fork_bound(void) {
  pid_t child = fork();
  require(child != -1, "fork");
  if (child == 0) prctl(PR_SET_PDEATHSIG, SIGKILL);
  return child;
}

// Reaps orphans too, as init must.
static bool succeeds(pid_t child) {
  int status;
  for (pid_t ended; (ended = wait(&status)) != child;) require(ended != -1, "wait");
  return status == 0;
}

static _Noreturn void run_init(bool root, char *steps) {
  enter_empty_root();
  if (!root) drop_capabilities();
  pid_t director = fork_bound();
  if (director != 0) _exit(!succeeds(director));
  alarm(PATIENCE_SECONDS);
  direct(steps);
  _exit(0);
}

static _Noreturn void run_machine(char *sequence) {
  char user[8];
  int schedule;
  require(sscanf(cut(&sequence, '\n'), "%7s %d", user, &schedule) == 2, "the first line");
  bool root = strcmp(user, "root") == 0;
  if (root) require(!syscall(SYS_setgroups, 0, NULL) && !setgid(0) && !setuid(0), "root");
  else become_plain_user();
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // A change of user clears it.
  require(unshare(CLONE_NEWIPC | CLONE_NEWPID | CLONE_NEWNS) == 0, "unshare");
  require(own_network || unshare(CLONE_NEWNET) == 0, "unshare(CLONE_NEWNET)");
  set_schedule(schedule);
  pid_t init = fork_bound();
  if (init == 0) run_init(root, sequence);
  _exit(!succeeds(init));
}

void play_input(char *input) {
  reset_process();
  // Abstract names of sockets belong to a network namespace, which is too slow to make each time.
  own_network = unshare(CLONE_NEWNET) == 0;
  for (char *end; (end = strstr(input, "\n\n")); input = end + 2) {
    *end = '\0';
    pid_t machine = fork_bound();
    if (machine == 0) run_machine(input);
    if (!succeeds(machine)) exit(1);
  }
}
