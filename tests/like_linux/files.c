// Flags, times, set-id bits and folders. Each part works in an empty folder of a tmpfs.

#include "parts.h"

static int make(const char *name, int mode) { return open(name, O_RDWR | O_CREAT, mode); }

static struct stat state_of(const char *name) {
  struct stat state = {0};
  stat(name, &state);
  return state;
}

static int is_same(struct timespec one, struct timespec other) { return !memcmp(&one, &other, sizeof one); }

// Shows which times of a file an expression moves. The pause is longer than the host's clock tick.
#define MOVES(name, expression) ({ \
  struct stat before = state_of(name); \
  usleep(15000), (void)(expression); \
  struct stat after = state_of(name); \
  printf("%s moves %s%s%s of %s\n", #expression, is_same(before.st_atim, after.st_atim) ? "" : "a", \
         is_same(before.st_mtim, after.st_mtim) ? "" : "m", is_same(before.st_ctim, after.st_ctim) ? "" : "c", name); \
})

static void times_of_files(void) {
  int file = make("timed", 0600), quiet = open("timed", O_RDONLY | O_NOATIME);
  char byte;
  MOVES("timed", write(file, "", 0));
  MOVES("timed", write(file, "text", 4));
  MOVES("timed", read(quiet, &byte, 1));
  MOVES("timed", pread(file, &byte, 1, 0));
  MOVES("timed", pread(file, &byte, 1, 0));
  MOVES("timed", fchmod(file, 0600));
  char *view;
  MOVES("timed", view = mmap(NULL, 1, PROT_WRITE, MAP_SHARED, file, 0));
  MOVES("timed", (*view = 1, msync(view, 1, MS_SYNC)));
  MOVES("timed", msync(view, 1, MS_SYNC));
  MOVES("timed", ftruncate(file, 4));
  MOVES(".", rename("timed", "moved"));
  MOVES(".", readdir(opendir(".")));
  MOVES(".", unlink("moved"));
}

static void open_flags(void) {
  int flags[] = {O_SYNC, O_DSYNC, O_NOFOLLOW, O_NOATIME, O_ASYNC, O_NOCTTY | O_TRUNC | O_CLOEXEC};
  int file = make("flagged", 0600), plain = fcntl(file, F_GETFL);
  for (int index = 0; index < 6; index++) SHOW(fcntl(open("flagged", O_RDWR | flags[index]), F_GETFL) - plain);
  for (int index = 0; index < 6; index++) SHOW(fcntl(file, F_SETFL, flags[index]) ?: fcntl(file, F_GETFL) - plain);
  int null = open("/dev/null", O_RDWR);
  SHOW(open("/dev/null", O_RDWR | O_DIRECT));
  SHOW(fcntl(null, F_SETFL, O_DIRECT));
  SHOW(fcntl(null, F_SETFL, O_NOATIME));
  SHOW(open("/dev/null", O_RDWR | O_NOATIME) > 0 ?: -1);
  SHOW(fsync(null));
  int unknown[] = {MAP_POPULATE | MAP_STACK, 0x200, MAP_SYNC};
  for (int index = 0; index < 3; index++) {
    SHOW(mmap(NULL, 1, PROT_READ, MAP_SHARED_VALIDATE | unknown[index], file, 0) != MAP_FAILED ?: -1);
  }
  unlink("flagged");
}

static void set_id_bits(void) {
  int file = make("program", 0600);
  for (int *mode = (int[]){06755, 06644, 0}; *mode; mode++) {
    fchmod(file, *mode), fchown(file, -1, -1);
    printf("chown leaves %o\n", state_of("program").st_mode);
    fchmod(file, *mode), write(file, "", 1);
    printf("write leaves %o\n", state_of("program").st_mode);
    fchmod(file, *mode), close(open("program", O_WRONLY | O_TRUNC));
    printf("O_TRUNC leaves %o\n", state_of("program").st_mode);
  }
  unlink("program");
}

static void set_group_id_folder(void) {
  mkdir("team", 0777), chown("team", -1, 77), chmod("team", 02777), chmod(".", 0777);
  setegid(1000), seteuid(1000);
  make("team/file", 02755), mkdir("team/folder", 0700);
  printf("file: %o of %d\n", state_of("team/file").st_mode, state_of("team/file").st_gid == 77);
  printf("folder: %o of %d\n", state_of("team/folder").st_mode, state_of("team/folder").st_gid == 77);
  chmod("team/file", 02755);
  printf("after chmod: %o\n", state_of("team/file").st_mode);
  unlink("team/file"), rmdir("team/folder"), rmdir("team");
}

static void renaming(void) {
  mkdir("a", 0700), mkdir("a/b", 0500), make("a/f", 0600);
  SHOW(rename("a/f", "a"));
  SHOW(rename("a", "a/b/c"));
  SHOW(rename("a/f/", "g"));
  SHOW(renameat2(AT_FDCWD, "a/f", AT_FDCWD, ".", RENAME_NOREPLACE));
  SHOW(rename("a/b", "a/c"));
  SHOW(rename("a/c", "c"));
  SHOW(unlink("a/"));
  rmdir("c"), rmdir("a/c"), unlink("a/f"), rmdir("a");
}

static void removed_folders(void) {
  ino_t top = state_of(".").st_ino;
  mkdir("a", 0700), mkdir("a/b", 0700), chdir("a/b");
  SHOW(rmdir("../b") + rmdir("../../a"));
  SHOW(make("file", 0600));
  SHOW(state_of("..").st_nlink);
  SHOW(chdir("../..") ?: state_of(".").st_ino == top);
}

static void names_are_bytes(void) {
  make("\xe9", 0600), make("\xe8", 0600), make("\xef\xbf\xbd", 0600);
  struct dirent **entries;
  for (int count = scandir(".", &entries, NULL, alphasort); count-- > 2;) {
    printf("%02x: %d\n", entries[count]->d_name[0] & 0xff, unlink(entries[count]->d_name));
  }
}

static void kinds_of_file_system(void) {
  struct statfs system;
  int ends[2];
  pipe(ends);
  SHOW(fstatfs(ends[0], &system) ?: system.f_type + system.f_blocks);
  SHOW(statfs("/proc/self", &system) ?: system.f_type + system.f_files);
  SHOW(statfs(".", &system) ?: system.f_ffree > 0 && system.f_ffree < system.f_files);
  SHOW(state_of(".").st_dev == state_of("/proc/meminfo").st_dev);
  SHOW(state_of("/dev/zero").st_rdev);
  SHOW(rename("missing", "/proc/name"));
  SHOW(mkdir("/proc/name", 0700));
  SHOW(chmod("/proc/self/status", 0600));
  SHOW(lseek(ends[0], 0, SEEK_DATA));
}

static void requests_for_any_file(void) {
  int ends[2], count;
  pipe(ends), write(ends[1], "three", 5), read(ends[0], &count, 2);
  SHOW(ioctl(ends[0], FIONREAD, &count) ?: count);
  SHOW(ioctl(ends[0], FIONBIO, &count) ?: fcntl(ends[0], F_GETFL));
  SHOW(ioctl(ends[0], FIOCLEX) ?: fcntl(ends[0], F_GETFD));
  SHOW(ioctl(ends[0], FIONCLEX) ?: fcntl(ends[0], F_GETFD));
  SHOW(ioctl(open("/dev/null", O_RDONLY), FIONREAD, &count));
}

int main(void) {
  char folder[] = "/dev/shm/filesXXXXXX";
  umask(022);
  if (!mkdtemp(folder) || chdir(folder)) return 1;
  RUN(PART(times_of_files), PART(open_flags), PART(set_id_bits), PART(set_group_id_folder),
      PART(renaming), PART(removed_folders), PART(names_are_bytes), PART(kinds_of_file_system),
      PART(requests_for_any_file));
  return rmdir(folder);
}
