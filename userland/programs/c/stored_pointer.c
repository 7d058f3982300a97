// A writer leaves a pointer in a segment, and a reader follows it. That works only while both have
// the segment at one address. With -DFIXED, the writer leaves an offset.

#include <stdint.h>
#include <string.h>
#include <sys/shm.h>
#include <unistd.h>

struct note {
  uintptr_t text;
  char storage[32];
};

#ifdef FIXED
#define BASE(note) ((uintptr_t)(note))
#else
#define BASE(note) 0
#endif

int main(int argc, char **argv) {
  int id = shmget(0x6e6f7465, sizeof(struct note), IPC_CREAT | 0600);
  struct note *note = shmat(id, NULL, 0);
  int status = 1;
  if (note != (void *)-1 && argc == 1) {
    strcpy(note->storage, "hello");
    note->text = (uintptr_t)note->storage - BASE(note);
    // The reader is this program, started afresh. A child of fork would keep the writer's layout.
    execl("/proc/self/exe", argv[0], "read", NULL);
  } else if (note != (void *)-1) {
    status = strcmp((char *)(BASE(note) + note->text), "hello") != 0;
  }
  shmctl(id, IPC_RMID, NULL);
  return status;
}
