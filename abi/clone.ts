// The flags of `clone`. Its lowest byte is the signal that the parent gets when the child ends.

/** That byte. */
export const CSIGNAL = 0xff;
/** Share the address space. */
export const CLONE_VM = 0x100;
/** Share the working folder and umask. */
export const CLONE_FS = 0x200;
/** Share the descriptors. */
export const CLONE_FILES = 0x400;
/** Share the signal actions. */
export const CLONE_SIGHAND = 0x800;
/** Trace the child as the caller is traced. Nothing ever is. */
export const CLONE_PTRACE = 0x2000;
/** The parent waits until the child execs or ends. */
export const CLONE_VFORK = 0x4000;
/** Make a child of the caller's parent. */
export const CLONE_PARENT = 0x8000;
/** Make a thread of the same process. */
export const CLONE_THREAD = 0x1_0000;
/** Share the semaphore undo records. */
export const CLONE_SYSVSEM = 0x4_0000;
/** Set the child's thread pointer. */
export const CLONE_SETTLS = 0x8_0000;
/** Write the child's id in the parent's memory. */
export const CLONE_PARENT_SETTID = 0x10_0000;
/** Clear a word and wake its futex when the child ends. */
export const CLONE_CHILD_CLEARTID = 0x20_0000;
/** Ignored, as in Linux. */
export const CLONE_DETACHED = 0x40_0000;
/** Do not let a tracer follow the child. There is none. */
export const CLONE_UNTRACED = 0x80_0000;
/** Write the child's id in its own memory. */
export const CLONE_CHILD_SETTID = 0x100_0000;
/** Share a place in the disk's queue. There is no disk. */
export const CLONE_IO: number = 1 << 31;
