// Calls on folders, names, attributes and users.

#include "player.h"

#include <ctype.h>
#include <dirent.h>

RAW(openat)
RAW(mkdirat)
RAW(unlinkat)
RAW(renameat2)
RAW(chdir)
RAW(faccessat)
RAW(fchmod)
RAW(fchmodat)
RAW(fchown)
RAW(fchownat)
RAW(ftruncate)
RAW(fsync)
RAW(fchdir)
RAW(linkat)
RAW(symlinkat)
RAW(mknodat)
RAW(faccessat2)
RAW(truncate)
RAW(fallocate)
RAW(syncfs)
RAW(sync_file_range)
RAW(fadvise64)
RAW(readahead)
RAW(memfd_create)
RAW(close_range)
RAW(flock)
RAW(umask)
RAW(setresuid)
RAW(setresgid)

// count, group
CALL(setgroups) {
  return syscall(SYS_setgroups, arg[0], &(gid_t){arg[1]});
}

static void say_name(struct text *text, const char *name) {
  say(text, " ");
  for (int count = 0; *name && count < 60; name++, count++) {
    say(text, isgraph((unsigned char)*name) ? "%c" : "%%%x", (unsigned char)*name);
  }
}

// size
CALL(getcwd) {
  char path[PAGE];
  long length = syscall(SYS_getcwd, path, arg[0]);
  if (length != -1) say_name(out, path);
  return length;
}

static void say_if_moved(struct text *out, const char *name, struct timespec a, struct timespec b) {
  if (a.tv_sec != b.tv_sec || a.tv_nsec != b.tv_nsec) say(out, " %s", name);
}

// Inodes are numbered as they are first seen, and of their times only the changes are told.
static long stat_result(long result, const struct stat *now, struct text *out) {
  if (result == -1) return -1;
  int inode = 0;
  while (inode < shared->inode_count && shared->inodes[inode].st_ino != now->st_ino) inode++;
  require(inode < MAX_INODES, "room for an inode");
  struct stat *last = &shared->inodes[inode];
  if (inode == shared->inode_count) *last = *now, shared->inode_count++;
  say(out, " inode=%d mode=0%o uid=%d gid=%d nlink=%d", inode, now->st_mode, now->st_uid,
      now->st_gid, (int)now->st_nlink);
  // A folder's size is each file system's own affair.
  if (!S_ISDIR(now->st_mode)) say(out, " size=%ld", now->st_size);
  say_if_moved(out, "atime", last->st_atim, now->st_atim);
  say_if_moved(out, "mtime", last->st_mtim, now->st_mtim);
  say_if_moved(out, "ctime", last->st_ctim, now->st_ctim);
  *last = *now;
  return 0;
}

// folder, path, flags
CALL(fstatat) {
  struct stat status;
  return stat_result(syscall(SYS_newfstatat, arg[0], arg[1], &status, arg[2]), &status, out);
}

// descriptor
CALL(fstat) {
  struct stat status;
  return stat_result(syscall(SYS_fstat, arg[0], &status), &status, out);
}

// folder, path, flags
CALL(statx) {
  struct statx status;
  if (syscall(SYS_statx, arg[0], arg[1], arg[2], STATX_BASIC_STATS, &status) == -1) return -1;
  say(out, " mode=0%o uid=%d nlink=%d", status.stx_mode, status.stx_uid, status.stx_nlink);
  if (!S_ISREG(status.stx_mode)) return 0;
  say(out, " size=%ld blocks=%ld", (long)status.stx_size, (long)status.stx_blocks);
  // Only a time that `utimensat` has chosen is the same on both kernels.
  struct statx_timestamp time = status.stx_mtime;
  if (time.tv_sec < 1000000) say(out, " mtime=%ld.%d", (long)time.tv_sec, time.tv_nsec);
  return 0;
}

// folder, path or 0, flags, seconds, the nanoseconds of the access time, and of the other
CALL(utimensat) {
  struct timespec times[] = {{arg[3], arg[4]}, {arg[3], arg[5]}};
  return syscall(SYS_utimensat, arg[0], arg[1], times, arg[2]);
}

// folder, path, size
CALL(readlinkat) {
  char text[PAGE] = {0};
  long length = syscall(SYS_readlinkat, arg[0], arg[1], text, arg[2]);
  if (length != -1) say_name(out, text);
  return length;
}

// Linux lends a pipe the file's own pages, which a later step could change. So none are left there.
static void drain_if_pipe(int descriptor, struct text *out) {
  char bytes[PAGE];
  struct stat status;
  if (fstat(descriptor, &status) == -1 || !S_ISFIFO(status.st_mode)) return;
  snprintf(bytes, sizeof bytes, "/proc/self/fd/%d", descriptor);
  int reader = open(bytes, O_RDONLY | O_NONBLOCK);
  for (long length; (length = read(reader, bytes, sizeof bytes)) > 0;) {
    say(out, " drained=%ld", length);
  }
  close(reader);
}

// target, source, offset or -1, length
CALL(sendfile) {
  long offset = arg[2];
  long sent = syscall(SYS_sendfile, arg[0], arg[1], offset == -1 ? NULL : &offset, arg[3]);
  say(out, " offset=%ld", offset);
  if (sent > 0) drain_if_pipe(arg[0], out);
  return sent;
}

// source, offset or -1, target, offset or -1, length
CALL(copy_file_range) {
  long from = arg[1], to = arg[3];
  long copied = syscall(SYS_copy_file_range, arg[0], from == -1 ? NULL : &from, arg[2],
                        to == -1 ? NULL : &to, arg[4], 0);
  say(out, " offsets=%ld,%ld", from, to);
  return copied;
}

// descriptor, protection, flags. The page stays until the next such call.
CALL(map_file) {
  static void *page = MAP_FAILED;
  if (page != MAP_FAILED) munmap(page, PAGE);
  page = mmap(NULL, PAGE, arg[1], arg[2], arg[0], 0);
  return page == MAP_FAILED ? -1 : 0;
}

// descriptor, command, type, whence, start, length
CALL(record_lock) {
  struct flock lock = {.l_type = arg[2], .l_whence = arg[3], .l_start = arg[4], .l_len = arg[5]};
  if (syscall(SYS_fcntl, arg[0], arg[1], &lock) == -1) return -1;
  if (arg[1] != F_GETLK && arg[1] != F_OFD_GETLK) return 0;
  say(out, " type=%d whence=%d start=%ld length=%ld", lock.l_type, lock.l_whence, lock.l_start,
      lock.l_len);
  if (lock.l_pid > 0) say_id(out, "pid", lock.l_pid);
  else say(out, " pid=%d", lock.l_pid);
  return 0;
}

// bytes
CALL(limit_file_size) {
  return setrlimit(RLIMIT_FSIZE, &(struct rlimit){arg[0], RLIM_INFINITY});
}

static int by_name(const void *a, const void *b) {
  return strcmp((*(struct dirent64 **)a)->d_name, (*(struct dirent64 **)b)->d_name);
}

// descriptor. Lists a folder from its start, as a sorted set, and leaves it at its start.
CALL(list) {
  char bytes[PAGE] __attribute__((aligned(8)));
  struct dirent64 *entries[PAGE / 24];
  struct stat status;
  if (fstat(arg[0], &status) == 0 && S_ISDIR(status.st_mode)) lseek(arg[0], 0, SEEK_SET);
  long length = syscall(SYS_getdents64, arg[0], bytes, sizeof bytes), count = 0;
  if (length == -1) return -1;
  lseek(arg[0], 0, SEEK_SET);
  for (long at = 0; at < length; at += entries[count++]->d_reclen) {
    entries[count] = (struct dirent64 *)(bytes + at);
  }
  qsort(entries, count, sizeof *entries, by_name);
  for (int index = 0; index < count; index++) {
    say_name(out, entries[index]->d_name);
    if (entries[index]->d_type == DT_DIR) say(out, "/");
  }
  return count;
}
