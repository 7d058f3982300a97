/*
 * The port: all that the kit knows of your kernel, and the only file that you change.
 * As it stands, it is for Linux on riscv64 and on x86-64.
 *
 * Parts 1 and 2 are required. In the rest, delete whatever your kernel lacks: the cases that
 * need it are then skipped, and say what they miss.
 */

/* ---- 1. Into the kernel, and into the program ---- */

/* trap() makes a system call. _start calls main(argc, argv), which never returns. */
#if defined __riscv
#define NR(riscv64, x86_64) riscv64
static inline long trap(long number, long a, long b, long c, long d, long e, long f) {
  register long a7 __asm__("a7") = number, a0 __asm__("a0") = a, a1 __asm__("a1") = b,
      a2 __asm__("a2") = c, a3 __asm__("a3") = d, a4 __asm__("a4") = e, a5 __asm__("a5") = f;
  __asm__ volatile("ecall" : "+r"(a0)
                   : "r"(a7), "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5) : "memory");
  return a0;
}
/* The linker may reach variables through gp, so gp is set first. */
__asm__(".text; .globl _start; .weak __global_pointer$; _start:\n"
        ".option push; .option norelax; lla gp, __global_pointer$; .option pop\n"
        "ld a0, 0(sp); addi a1, sp, 8\n" /* Linux puts argc and argv on the stack. */
        "call main");
#elif defined __x86_64__
#define NR(riscv64, x86_64) x86_64
static inline long trap(long number, long a, long b, long c, long d, long e, long f) {
  register long r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = f;
  __asm__ volatile("syscall" : "+a"(number)
                   : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9) : "rcx", "r11", "memory");
  return number;
}
__asm__(".text; .globl _start; _start: mov (%rsp), %edi; lea 8(%rsp), %rsi; call main");
#else
#error "port.h needs trap() and _start for this processor"
#endif

/* ---- 2. What the runner cannot do without ---- */

/*
 * Each sys_ macro gives its call's result, or a negated errno; with no errno, -1 will do.
 * TRAP(number, ...) is trap() with up to six arguments of any type.
 */
#define sys_fork()                      TRAP(NR(220, 56), 17 /* clone, with SIGCHLD */)
#define sys_wait(status)                TRAP(NR(260, 61), -1, status)
#define sys_exit(status)                TRAP(NR(94, 231), status)
#define sys_write(file, bytes, length)  TRAP(NR(64, 1), file, bytes, length)

/*
 * How to read wait's status. If it does not say why a process was killed, let WTERMSIG be SIGSEGV,
 * and give SIGKILL the same number.
 */
#define WIFSIGNALED(status) (((status) & 0x7f) != 0)
#define WTERMSIG(status)    ((status) & 0x7f)
#define WEXITSTATUS(status) ((status) >> 8 & 0xff)

#define PAGE 4096L
#define ON_LINUX 1 /* With 1, Linux's few departures from POSIX do not fail. Make it 0. */

/* ---- 3. Processes and time ---- */

struct timespec { long tv_sec, tv_nsec; };
struct rlimit { unsigned long rlim_cur, rlim_max; };
static inline long linux_time(void) {
  struct timespec now = {0, 0};
  long error = TRAP(NR(113, 228), 0 /* CLOCK_REALTIME */, &now);
  return error ? error : now.tv_sec;
}

/* With sleep_ms, kill and SIGKILL, the runner ends a case that hangs. A sleep may be longer. */
#define sys_sleep_ms(ms) TRAP(NR(101, 35), (&(struct timespec){ms / 1000, ms % 1000 * 1000000}))
#define sys_kill(pid, signal)           TRAP(NR(129, 62), pid, signal)
/* With pipe, read and close, it cleans up after a case that crashes or hangs. */
#define sys_pipe(ends)                  TRAP(NR(59, 293), ends)
#define sys_read(file, bytes, length)   TRAP(NR(63, 0), file, bytes, length)
#define sys_close(file)                 TRAP(NR(57, 3), file)

#define sys_getpid()                    TRAP(NR(172, 39))
#define sys_execv(path, argv)           TRAP(NR(221, 59), path, argv, (char *[]){NULL})
#define sys_time()                      linux_time() /* in seconds, on the clock of shm_atime */
#define sys_setrlimit(what, limit)      TRAP(NR(261, 302), 0, what, limit)
#define sys_getuid()                    TRAP(NR(174, 102))
#define sys_geteuid()                   TRAP(NR(175, 107))
#define sys_getegid()                   TRAP(NR(177, 108))
#define sys_seteuid(uid)                TRAP(NR(147, 117), -1, uid, -1)
#define sys_setegid(gid)                TRAP(NR(149, 119), -1, gid, -1)
#define sys_setgroups(count, groups)    TRAP(NR(159, 116), count, groups)

#define RLIMIT_CORE 4
#define RLIMIT_AS 9
/* These three need no handlers: they only name ways to be killed. */
#define SIGBUS 7
#define SIGKILL 9
#define SIGSEGV 11

/* ---- 4. Errors ---- */

#define EPERM 1
#define ENOENT 2
#define EINTR 4
#define E2BIG 7
#define EAGAIN 11
#define ENOMEM 12
#define EACCES 13
#define EFAULT 14
#define EBUSY 16
#define EEXIST 17
#define EINVAL 22
#define EMFILE 24
#define EFBIG 27
#define ERANGE 34
#define ENOSYS 38 /* A call that gives this skips its case. */
#define ENOMSG 42
#define EIDRM 43
#define ETIMEDOUT 110

/* ---- 5. Mappings ---- */

#define sys_mmap(address, length, protection, flags, file, offset) \
  TRAP(NR(222, 9), address, length, protection, flags, file, offset)
#define sys_munmap(address, length)               TRAP(NR(215, 11), address, length)
#define sys_mprotect(address, length, protection) TRAP(NR(226, 10), address, length, protection)
#define sys_mremap(address, length, new_length, flags, target) \
  TRAP(NR(216, 25), address, length, new_length, flags, target)

#define PROT_NONE 0
#define PROT_READ 1
#define PROT_WRITE 2
#define MAP_SHARED 1
#define MAP_PRIVATE 2
#define MAP_FIXED 0x10
#define MAP_ANONYMOUS 0x20
#define MAP_FIXED_NOREPLACE 0x100000
#define MREMAP_MAYMOVE 1
#define MREMAP_FIXED 2
#define MREMAP_DONTUNMAP 4

/* ---- 6. Files ---- */

/* If a struct of yours lacks a field, say so with a line such as: #define NO_st_uid */
#ifdef __x86_64__
struct stat { long unused[3]; unsigned st_mode, st_uid; long unused_too[2], st_size, rest[11]; };
#else
struct stat { unsigned unused[4], st_mode, links, st_uid, unused_too[5]; long st_size, rest[9]; };
#endif

#define sys_open(path, flags, mode)     TRAP(NR(56, 257), -100 /* AT_FDCWD */, path, flags, mode)
#define sys_unlink(path)                TRAP(NR(35, 263), -100, path)
#define sys_umask(mask)                 TRAP(NR(166, 95), mask)
#define sys_fstat(file, status)         TRAP(NR(80, 5), file, status)
#define sys_ftruncate(file, size)       TRAP(NR(46, 77), file, size)
#define sys_pread(file, bytes, length, offset)  TRAP(NR(67, 17), file, bytes, length, offset)
#define sys_pwrite(file, bytes, length, offset) TRAP(NR(68, 18), file, bytes, length, offset)
#define sys_fcntl(file, command, value) TRAP(NR(25, 72), file, command, value)
#define sys_memfd_create(name, flags)   TRAP(NR(279, 319), name, flags)

#define TMP_FOLDER "/tmp" /* where cases make the files that they map */
#define O_RDONLY 0
#define O_RDWR 2
#define O_CREAT 0100
#define O_EXCL 0200
#define O_TRUNC 01000
#define O_CLOEXEC 02000000
#define F_GETFD 1
#define FD_CLOEXEC 1
#define MFD_CLOEXEC 1
#define MFD_ALLOW_SEALING 2
#define F_ADD_SEALS 1033
#define F_GET_SEALS 1034
#define F_SEAL_SEAL 1
#define F_SEAL_SHRINK 2
#define F_SEAL_GROW 4
#define F_SEAL_WRITE 8
#define F_SEAL_FUTURE_WRITE 0x10

/* ---- 7. POSIX shared memory and named semaphores ---- */

/*
 * Linux has no calls for these, so named.h builds them from files in SHM_FOLDER and futexes.
 * If your kernel has such calls, define these instead. A semaphore is any word that you like.
 *
 *   sys_shm_open(name, flags, mode)          sys_shm_unlink(name)
 *   sys_sem_open(name, flags, mode, value)   sys_sem_unlink(name)    sys_sem_close(semaphore)
 *   sys_sem_wait(semaphore)   sys_sem_timedwait(semaphore, deadline)   sys_sem_post(semaphore)
 *   sys_sem_getvalue(semaphore, value_pointer)
 */
#define SHM_FOLDER "/dev/shm"
/* Sleeps if the word holds the value: until a timespec on sys_time's clock, or with NULL for ever. */
#define sys_futex_wait(word, value, deadline) \
  TRAP(NR(98, 202), word, 9 | 256 /* WAIT_BITSET | CLOCK_REALTIME */, value, deadline, 0, -1)
#define sys_futex_wake(word, count)     TRAP(NR(98, 202), word, 1 /* WAKE */, count)

/* ---- 8. System V IPC ---- */

struct ipc_perm { unsigned key, uid, gid, cuid, cgid, mode, rest[6]; };
struct shmid_ds {
  struct ipc_perm shm_perm;
  long shm_segsz, shm_atime, shm_dtime, shm_ctime;
  int shm_cpid, shm_lpid;
  long shm_nattch, rest[2];
};
struct semid_ds {
  struct ipc_perm sem_perm;
#ifdef __x86_64__
  long sem_otime, unused, sem_ctime, unused_too, sem_nsems, rest[2];
#else
  long sem_otime, sem_ctime, sem_nsems, rest[2];
#endif
};
struct msqid_ds {
  struct ipc_perm msg_perm;
  long msg_stime, msg_rtime, msg_ctime, bytes, msg_qnum, msg_qbytes;
  int msg_lspid, msg_lrpid;
  long rest[2];
};
struct sembuf { unsigned short sem_num; short sem_op, sem_flg; };

#define sys_shmget(key, size, flags)    TRAP(NR(194, 29), key, size, flags)
#define sys_shmat(id, address, flags)   TRAP(NR(196, 30), id, address, flags)
#define sys_shmdt(address)              TRAP(NR(197, 67), address)
#define sys_shmctl(id, command, status) TRAP(NR(195, 31), id, command, status)
#define sys_semget(key, count, flags)   TRAP(NR(190, 64), key, count, flags)
#define sys_semop(id, changes, count)   TRAP(NR(193, 65), id, changes, count)
#define sys_semctl(id, number, command, word) TRAP(NR(191, 66), id, number, command, word)
#define sys_msgget(key, flags)          TRAP(NR(186, 68), key, flags)
#define sys_msgsnd(id, message, size, flags) TRAP(NR(189, 69), id, message, size, flags)
#define sys_msgrcv(id, message, size, type, flags) TRAP(NR(188, 70), id, message, size, type, flags)
#define sys_msgctl(id, command, status) TRAP(NR(187, 71), id, command, status)

#define SHMLBA PAGE /* the alignment of an attachment */
#define SHMSEG 4096 /* the most attachments that a process may have */
#define IPC_PRIVATE 0
#define IPC_CREAT 01000
#define IPC_EXCL 02000
#define IPC_NOWAIT 04000
#define IPC_RMID 0
#define IPC_SET 1
#define IPC_STAT 2
#define SHM_DEST 01000
#define SHM_NORESERVE 010000
#define SHM_RDONLY 010000
#define SHM_RND 020000
#define SHM_REMAP 040000
#define SHM_EXEC 0100000
#define SEM_UNDO 0x1000
#define GETPID 11
#define GETVAL 12
#define GETALL 13
#define GETNCNT 14
#define GETZCNT 15
#define SETVAL 16
#define SETALL 17
#define MSG_NOERROR 010000
#define MSG_EXCEPT 020000

/* ---- 9. Signal handlers ---- */

typedef unsigned long sigset_t;
typedef struct { int number, error, si_code; void *si_addr; } siginfo_t;
struct sigaction {
  union { void (*sa_handler)(int); void (*sa_sigaction)(int, siginfo_t *, void *); };
  unsigned long sa_flags;
#ifdef __x86_64__
  void (*restorer)(void);
#endif
  sigset_t sa_mask;
};

static inline long linux_sigaction(int signal, struct sigaction action, void *old) {
#ifdef __x86_64__
  /* Here the program must supply the code that a handler returns to. */
  extern void return_from_handler(void);
  action.restorer = return_from_handler;
  action.sa_flags |= 0x04000000; /* SA_RESTORER */
#endif
  return TRAP(NR(134, 13), signal, &action, old, sizeof(sigset_t));
}
#ifdef __x86_64__
__asm__(".text; return_from_handler: mov $15, %eax; syscall");
#endif

#define sys_sigaction(signal, action, old) linux_sigaction(signal, *action, old)
#define sys_sigprocmask(how, set, old)  TRAP(NR(135, 14), how, set, old, sizeof(sigset_t))
#define sigemptyset(set)                (*(set) = 0)
#define sigaddset(set, signal)          (*(set) |= 1UL << ((signal) - 1))

#define SIGUSR1 10
#define SIG_IGN ((void (*)(int))1)
#define SIG_BLOCK 0
#define SA_SIGINFO 4
#define SA_RESTART 0x10000000
#define SEGV_MAPERR 1
#define SEGV_ACCERR 2
