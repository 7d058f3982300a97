// Makes IPC objects, mappings and processes in every state, and then runs a command among them.

#define _GNU_SOURCE
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/msg.h>
#include <sys/prctl.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

static void *rest(void *unused) {
  for (;;) pause();
}

static void make_objects(void) {
  memset(shmat(shmget(0x10, 5000, IPC_CREAT | 0640), (void *)0x40000000, 0), 1, 5000);
  int doomed = shmget(-2, 3000000, IPC_CREAT | 0600);
  shmat(doomed, (void *)0x41000000, SHM_RDONLY);
  shmctl(doomed, IPC_RMID, 0);
  int locked = shmget(IPC_PRIVATE, 1, 0);
  struct shmid_ds state = {.shm_perm = {.uid = getuid(), .gid = getgid(), .mode = 0666}};
  shmctl(locked, IPC_SET, &state);
  shmctl(locked, SHM_LOCK, 0);

  semop(semget(8, 3, IPC_CREAT | 0600), &(struct sembuf){.sem_num = 1, .sem_op = 7}, 1);
  semget(IPC_PRIVATE, 1, 0644);

  struct { long type; char text[1500]; } message = {1};
  msgsnd(msgget(0x7fffffff, IPC_CREAT | 0620), &message, sizeof message.text, 0);
  msgget(IPC_PRIVATE, 0600);

  char *pages = mmap((void *)0x42000000, 5 * 4096, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
  pages[0] = 1;
  mmap((void *)0x43000000, 4096, PROT_NONE, MAP_SHARED | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
}

// Pid 3 is a zombie, 4 is stopped, and 5 leads a session, is nice, and has the thread 6.
static void make_processes(void) {
  siginfo_t info;
  if (!fork()) _exit(0);
  waitid(P_PID, 3, &info, WEXITED | WNOWAIT);
  if (!fork()) {
    prctl(PR_SET_NAME, "a) (b\033[2J");
    raise(SIGSTOP);
    _exit(0);
  }
  waitid(P_PID, 4, &info, WSTOPPED);
  int ready[2];
  pipe(ready);
  if (!fork()) {
    setsid();
    nice(5);
    pthread_create(&(pthread_t){0}, 0, rest, 0);
    close(ready[1]);
    rest(0);
  }
  close(ready[1]);
  read(ready[0], &info, 1);
}

int main(int argc, char **argv) {
  setpgid(0, 0);
  make_objects();
  make_processes();
  usleep(100000);
  system(getenv("COMMAND"));
  kill(4, SIGKILL);
  kill(5, SIGKILL);
}
