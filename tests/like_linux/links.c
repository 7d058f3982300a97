// What the C library builds on links, locks and files with no name.

#include "parts.h"

#include <ftw.h>
#include <sys/sendfile.h>

static void named_semaphores(void) {
  char name[32];
  sprintf(name, "/links%d", getpid());
  sem_t *first = sem_open(name, O_CREAT | O_EXCL, 0600, 0);
  SHOW(sem_open(name, O_CREAT | O_EXCL, 0600, 0) == SEM_FAILED ? -1 : 0);
  SHOW(sem_open(name, 0) == first);
  pid_t child = fork();
  if (child == 0) sem_close(first), sem_close(first), exit(sem_post(sem_open(name, 0)));
  SHOW(sem_wait(first));
  SHOW(status_of(child, 0));
  SHOW(sem_unlink(name));
  SHOW(sem_open(name, 0) == SEM_FAILED ? -1 : 0);
}

static void section_locks(void) {
  FILE *unnamed = tmpfile();
  int file = fileno(unnamed);
  SHOW(posix_fallocate(file, 0, 100));
  SHOW(lockf(file, F_LOCK, 10));
  pid_t child = fork();
  if (child == 0) SHOW(lockf(file, F_TEST, 1)), exit(lockf(file, F_LOCK, 1));
  await_sleep(child);
  SHOW(fclose(unnamed) ?: status_of(child, 0));
}

static int remove_entry(const char *path, const struct stat *state, int kind, struct FTW *place) {
  return remove(path);
}

static void resolving_paths(void) {
  mkdir("real", 0777), mkdir("real/inner", 0777), symlink("real/inner", "short");
  symlink("loop", "real/loop");
  SHOW(strcmp(realpath("short/..", NULL), realpath("real", NULL)));
  SHOW(realpath("real/loop", NULL) ? 0 : -1);
  SHOW(fchmodat(AT_FDCWD, "real", 0700, AT_SYMLINK_NOFOLLOW));
  SHOW(fchmodat(AT_FDCWD, "short", 0700, AT_SYMLINK_NOFOLLOW));
  SHOW(nftw("real", remove_entry, 4, FTW_DEPTH | FTW_PHYS));
  SHOW(access("short", F_OK));
  SHOW(unlink("short"));
}

static void running_a_descriptor(void) {
  char *words[] = {"copy", "started from a memfd", NULL};
  int script = memfd_create("script", MFD_CLOEXEC), copy = memfd_create("copy", MFD_CLOEXEC);
  write(script, "#!/proc/self/exe\n", 17);
  SHOW(fexecve(script, words, environ));
  SHOW(execveat(AT_FDCWD, "/proc/self/exe", words, environ, AT_SYMLINK_NOFOLLOW));
  SHOW(execveat(AT_FDCWD, "", words, environ, AT_EMPTY_PATH));
  int own = open("/proc/self/exe", O_RDONLY);
  while (sendfile(copy, own, NULL, 1 << 20) > 0);
  SHOW(fexecve(copy, words, environ));
}

int main(int argc, char **argv) {
  if (argc > 1) return puts(argv[1]) < 0;
  char folder[] = "/dev/shm/linksXXXXXX";
  if (!mkdtemp(folder) || chdir(folder)) return 1;
  RUN(PART(named_semaphores), PART(section_locks), PART(resolving_paths),
      PART(running_a_descriptor));
  return rmdir(folder);
}
