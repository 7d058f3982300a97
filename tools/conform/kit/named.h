/*
 * POSIX shared memory and named semaphores, for a kernel that has no calls for them. As in a C
 * library for Linux, each is a file in SHM_FOLDER, and a semaphore is a word of its file, mapped
 * shared, on which a futex sleeps. So names, permissions, sharing and waking are all the kernel's.
 * Results are in the form of the port's own: a value, or a negated errno.
 */

#if defined SHM_FOLDER && defined sys_open && defined sys_unlink

/* A name starts with a slash. */
static const char *path_of(const char *prefix, const char *name) {
  static char path[128];
  snprintf(path, sizeof path, "%s/%s%s", SHM_FOLDER, prefix, name + 1);
  return path;
}

static long unlink_file(const char *path) {
  long result = sys_unlink(path);
#if defined EPERM && defined EACCES
  /* A sticky folder gives EPERM, which POSIX does not allow here. */
  if (result == -EPERM) return -EACCES;
#endif
  return result;
}

#ifndef sys_shm_open
#ifdef O_CLOEXEC
#define sys_shm_open(name, flags, mode) sys_open(path_of("", name), (flags | O_CLOEXEC), mode)
#else
#define sys_shm_open(name, flags, mode) sys_open(path_of("", name), flags, mode)
#endif
#define sys_shm_unlink(name) unlink_file(path_of("", name))
#endif

#if !defined sys_sem_open && defined sys_close && defined sys_ftruncate && defined sys_mmap && \
    defined sys_munmap && defined sys_futex_wait && defined sys_futex_wake && defined O_RDWR && \
    defined O_CREAT && defined O_EXCL && defined PROT_READ && defined PROT_WRITE && \
    defined MAP_SHARED && defined EEXIST && defined EAGAIN

/* No case opens a semaphore while another process makes it, so making one need not be atomic. */
static long open_word(const char *path, int flags, mode_t mode, unsigned value) {
  long file = flags & O_CREAT ? sys_open(path, (O_RDWR | O_CREAT | O_EXCL), mode) : -EEXIST;
  long is_new = file >= 0, result;
  if (file == -EEXIST && !(flags & O_EXCL)) file = sys_open(path, O_RDWR, 0);
  if (file < 0) return file;
  result = is_new ? sys_ftruncate(file, sizeof value) : 0;
  if (result == 0)
    result = sys_mmap(NULL, sizeof value, (PROT_READ | PROT_WRITE), MAP_SHARED, file, 0);
  sys_close(file);
  if (is_new && !is_error(result)) *(unsigned *)result = value;
  return result;
}

static long lower_word(unsigned *word, const void *deadline) {
  for (;;) {
    unsigned value = __atomic_load_n(word, __ATOMIC_SEQ_CST);
    long result = value == 0 ? sys_futex_wait(word, 0, deadline) : 0;
    if (result < 0 && result != -EAGAIN) return result;
    if (value > 0 && __sync_bool_compare_and_swap(word, value, value - 1)) return 0;
  }
}

static long raise_word(unsigned *word) {
  long woken;
  __sync_fetch_and_add(word, 1);
  woken = sys_futex_wake(word, 1);
  return woken < 0 ? woken : 0;
}

#define sys_sem_open(name, flags, mode, value) open_word(path_of("sem.", name), flags, mode, value)
#define sys_sem_unlink(name)                   unlink_file(path_of("sem.", name))
#define sys_sem_close(semaphore)               sys_munmap(semaphore, sizeof(unsigned))
#define sys_sem_wait(semaphore)                lower_word((unsigned *)semaphore, NULL)
#define sys_sem_timedwait(semaphore, deadline) lower_word((unsigned *)semaphore, deadline)
#define sys_sem_post(semaphore)                raise_word((unsigned *)semaphore)
#define sys_sem_getvalue(semaphore, value)     (*value = *(volatile int *)semaphore, 0)

#endif
#endif
