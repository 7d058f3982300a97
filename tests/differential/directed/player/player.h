// What the parts of the player share. ../sequence.ts describes its input and its output.

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <mqueue.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define LENGTH(array) (int)(sizeof(array) / sizeof *(array))

enum { MAX_ACTORS = 24, MAX_ARGS = 6, MAX_NOTES = 1024, MAX_INODES = 256, PAGE = 4096 };
enum { MAX_TEXT = 400, SHARED_DESCRIPTOR = 63, KEEPER = 0 };

// The lengths of timers. A short one fires within its step, and a long one never does.
enum { NEVER = -1, ZERO, SHORT, LONG };
enum { SHORT_NANOSECONDS = 1000000, LONG_SECONDS = 1000 };

// Arguments of the player's own calls.
enum { ALL = ~(1 << (SIGHUP - 1) | 1 << (SIGCONT - 1)) };  // See director.c and ../threads.ts.
enum { DEFAULT, IGNORE, CATCH, CATCH_AND_SERVE };
enum { STACK_KEEP, STACK_OFF, STACK_GOOD, STACK_TINY, STACK_UNWRITABLE };
enum { THEN_RETURN, THEN_EXIT, THEN_EXIT_GROUP, THEN_EXEC };
enum { PRIVATE_A, PRIVATE_B, SHARED_A, SHARED_B };

struct text {
  int length;
  char bytes[MAX_TEXT];
};

struct step {
  int call;  // An index into the table of calls.
  long arg[MAX_ARGS];
  bool is_string[MAX_ARGS];  // Then the argument is an offset into `strings`.
  char strings[640];
  char letter;  // What the step writes, so that a reader can tell whose data it got.
};

// A thread that plays steps. Its place is never used again, so its index is its name.
struct actor {
  pid_t pid, tid;
  pid_t first_tid;    // An exec changes the tid, but not the name of the old one.
  atomic_int handed;  // A futex: 1 while a step waits for this actor.
  atomic_bool idle, in_vfork;
  int handlers;  // How many handlers that serve steps it is in.
};

enum note_kind { NO_NOTE, EVENT, RESULT };

struct note {
  atomic_int kind;  // Set last, since the writer can be killed at any point.
  int actor;
  char words[MAX_TEXT];
};

// A file that every process maps, and maps again after an exec.
extern struct shared {
  struct step step;
  atomic_int actor_count, note_count;
  atomic_bool short_timer;  // The step started one.
  struct actor actors[MAX_ACTORS];
  int futex_words[2];
  int inode_count;
  struct stat inodes[MAX_INODES];  // As each was last seen.
  struct note notes[MAX_NOTES];
} *shared;

// A call returns its result, or -1 with errno, and may say more in `out`.
struct call {
  const char *name;
  long (*play)(const long *arg, struct text *out);
};

// The linker gathers the table, so that a call is declared in one place.
extern const struct call __start_calls[], __stop_calls[];
#define CALL(name)                                                                     \
  static long play_##name(const long *arg, struct text *out);                          \
  static const struct call call_##name                                                 \
      __attribute__((used, section("calls"), aligned(sizeof(void *)))) = {#name,       \
                                                                          play_##name}; \
  static long play_##name(const long *arg, struct text *out)

// A syscall whose arguments and result pass unchanged.
#define RAW(name) \
  CALL(name) { return syscall(SYS_##name, arg[0], arg[1], arg[2], arg[3], arg[4], arg[5]); }

// main.c
void require(bool ok, const char *what);
void map_shared(void);

// host.c and host_settle.c, or kernlet.c
extern const char own_file[];
void play_input(char *input);
void settle(void);

// director.c
void direct(char *steps);

// roster.c
enum state { UNSEEN, LIVE, STOPPED, ZOMBIE, GONE };
enum state state_of(int actor);
void update_roster(void);
void print_roster_changes(void);
int choose_player(const char *selector);
int choose_target(const char *selector);

// parse.c
bool parse_step(char *words, struct step *step, struct text *echo);

// actor.c
int self(void);
int actor_named(pid_t id);
int new_actor(void);
_Noreturn void become_actor(int actor);
_Noreturn void resume_after_exec(int actor);
void serve_in_handler(void);

// text.c
__attribute__((format(printf, 2, 3))) void say(struct text *text, const char *format, ...);
void print_line(const struct text *text);
char *cut(char **rest, char separator);
int decimal(const char *digits);

// notes.c
void say_id(struct text *text, const char *label, pid_t id);
void say_signal(struct text *text, int signal);
void say_signals(struct text *text, const char *label, uint64_t set);
void note(enum note_kind kind, const struct text *text);
void print_notes(void);

// calls_ipc.c
int *futex_word(long name);

// calls_process.c
long exec_self(void);

// calls_signal.c
long disable_alternate_stack(void);

// calls_time.c
struct timespec *timeout(long length, struct timespec *time);
void say_remainder(struct text *text, const char *label, long seconds, long fraction);
