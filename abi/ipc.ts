// Flags and commands of System V IPC.

/** The key that always makes a new object. */
export const IPC_PRIVATE = 0;
/** Create the object if its key is unknown. */
export const IPC_CREAT = 0o1000;
/** With `IPC_CREAT`, fail if the key is known. */
export const IPC_EXCL = 0o2000;
/** Remove the object. */
export const IPC_RMID = 0;
/** Change its owner and mode. */
export const IPC_SET = 1;
/** Read its state. */
export const IPC_STAT = 2;
/** Read the system's limits. */
export const IPC_INFO = 3;
/** `shmget`: use huge pages. */
export const SHM_HUGETLB = 0o4000;
/** `shmget`: allow a segment larger than RAM. */
export const SHM_NORESERVE = 0o10000;
/** `shmat`: attach for reading only. */
export const SHM_RDONLY = 0o10000;
/** `shmat`: round the address down to a multiple of SHMLBA. */
export const SHM_RND = 0o20000;
/** `shmat`: replace whatever is mapped there. */
export const SHM_REMAP = 0o40000;
/** `shmat`: allow execution. */
export const SHM_EXEC = 0o100000;
/** Pin the segment in RAM. */
export const SHM_LOCK = 11;
/** Undo `SHM_LOCK`. */
export const SHM_UNLOCK = 12;
/** `IPC_STAT` by table index; returns the id. */
export const SHM_STAT = 13;
/** Read what all segments use. */
export const SHM_INFO = 14;
/** `SHM_STAT` without the permission check. */
export const SHM_STAT_ANY = 15;
/** In a mode: the segment goes at its last detach. */
export const SHM_DEST = 0o1000;
/** In a mode: the segment is pinned. */
export const SHM_LOCKED = 0o2000;
/** Fail rather than block. */
export const IPC_NOWAIT = 0o4000;
