// The structs of System V IPC, as riscv64 lays them out.

import { Layout } from "./layout.ts";

/** `struct ipc_perm`. Each object's state has these fields at its top level. */
export interface IpcPerm {
  /** The key; `IPC_PRIVATE` once removed. */
  key: number;
  /** The owner. */
  uid: number;
  /** The owner's group. */
  gid: number;
  /** The creator. */
  cuid: number;
  /** The creator's group. */
  cgid: number;
  /** Permission bits; for a segment, also `SHM_DEST` and `SHM_LOCKED`. */
  mode: number;
  /** The id's sequence number. */
  seq: number;
}

const IPC_PERM = {
  key: [0, "i32"],
  uid: [4, "u32"],
  gid: [8, "u32"],
  cuid: [12, "u32"],
  cgid: [16, "u32"],
  mode: [20, "u32"],
  seq: [24, "u16"],
} as const;

/** A segment's state. */
export interface ShmidDs extends IpcPerm {
  /** The size in bytes. */
  segsz: number;
  /** The last attach, in seconds since 1970. */
  atime: number;
  /** The last detach. */
  dtime: number;
  /** The creation, or the last `IPC_SET`. */
  ctime: number;
  /** The creating process. */
  cpid: number;
  /** The last process to attach or detach. */
  lpid: number;
  /** The number of attachments. */
  nattch: number;
}

/** `struct shmid64_ds`. */
export const SHMID_DS: Layout<ShmidDs> = new Layout<ShmidDs>(112, {
  ...IPC_PERM,
  segsz: [48, "u64"],
  atime: [56, "i64"],
  dtime: [64, "i64"],
  ctime: [72, "i64"],
  cpid: [80, "i32"],
  lpid: [84, "i32"],
  nattch: [88, "u64"],
});

/** The limits that `IPC_INFO` reports. */
export interface ShmLimits {
  /** The largest segment, in bytes. */
  shmmax: number;
  /** The smallest segment, in bytes. */
  shmmin: number;
  /** The most segments. */
  shmmni: number;
  /** The most attachments of one process. */
  shmseg: number;
  /** The most pages in all segments. */
  shmall: number;
}

/** `struct shminfo64`. */
export const SHM_LIMITS: Layout<ShmLimits> = new Layout<ShmLimits>(72, {
  shmmax: [0, "u64"],
  shmmin: [8, "u64"],
  shmmni: [16, "u64"],
  shmseg: [24, "u64"],
  shmall: [32, "u64"],
});

/** The totals that `SHM_INFO` reports. */
export interface ShmUsage {
  /** Segments that exist. */
  used_ids: number;
  /** Pages in them. */
  shm_tot: number;
  /** Pages that have a frame. */
  shm_rss: number;
  /** Pages in swap: always 0. */
  shm_swp: number;
}

/** `struct shm_info`. */
export const SHM_USAGE: Layout<ShmUsage> = new Layout<ShmUsage>(48, {
  used_ids: [0, "i32"],
  shm_tot: [8, "u64"],
  shm_rss: [16, "u64"],
  shm_swp: [24, "u64"],
});

/** A semaphore set's state. */
export interface SemidDs extends IpcPerm {
  /** The last `semop`, in seconds since 1970. */
  otime: number;
  /** The creation, or the last change by `semctl`. */
  ctime: number;
  /** The number of semaphores. */
  nsems: number;
}

/** `struct semid64_ds`. */
export const SEMID_DS: Layout<SemidDs> = new Layout<SemidDs>(88, {
  ...IPC_PERM,
  otime: [48, "i64"],
  ctime: [56, "i64"],
  nsems: [64, "u64"],
});

/** What `IPC_INFO` and `SEM_INFO` report. */
export interface SemLimits {
  /** Unused. */
  semmap: number;
  /** The most sets. */
  semmni: number;
  /** The most semaphores in all. */
  semmns: number;
  /** Unused. */
  semmnu: number;
  /** The most semaphores in a set. */
  semmsl: number;
  /** The most operations in a call. */
  semopm: number;
  /** Unused. */
  semume: number;
  /** For `SEM_INFO`, the sets that exist. */
  semusz: number;
  /** The largest value. */
  semvmx: number;
  /** The largest undo; for `SEM_INFO`, the semaphores that exist. */
  semaem: number;
}

/** `struct seminfo`. */
export const SEM_LIMITS: Layout<SemLimits> = new Layout<SemLimits>(40, {
  semmap: [0, "i32"],
  semmni: [4, "i32"],
  semmns: [8, "i32"],
  semmnu: [12, "i32"],
  semmsl: [16, "i32"],
  semopm: [20, "i32"],
  semume: [24, "i32"],
  semusz: [28, "i32"],
  semvmx: [32, "i32"],
  semaem: [36, "i32"],
});

/** One operation of a `semop`. */
export interface Sembuf {
  /** Which semaphore. */
  num: number;
  /** What to add; 0 waits for zero. */
  op: number;
  /** `IPC_NOWAIT` and `SEM_UNDO`. */
  flags: number;
}

/** `struct sembuf`. */
export const SEMBUF: Layout<Sembuf> = new Layout<Sembuf>(6, {
  num: [0, "u16"],
  op: [2, "i16"],
  flags: [4, "u16"],
});

/** A queue's state. */
export interface MsqidDs extends IpcPerm {
  /** The last send, in seconds since 1970. */
  stime: number;
  /** The last receive. */
  rtime: number;
  /** The creation, or the last `IPC_SET`. */
  ctime: number;
  /** The bytes that it holds. */
  cbytes: number;
  /** The messages that it holds. */
  qnum: number;
  /** The most bytes that it may hold. */
  qbytes: number;
  /** The last sender. */
  lspid: number;
  /** The last receiver. */
  lrpid: number;
}

/** `struct msqid64_ds`. */
export const MSQID_DS: Layout<MsqidDs> = new Layout<MsqidDs>(120, {
  ...IPC_PERM,
  stime: [48, "i64"],
  rtime: [56, "i64"],
  ctime: [64, "i64"],
  cbytes: [72, "u64"],
  qnum: [80, "u64"],
  qbytes: [88, "u64"],
  lspid: [96, "i32"],
  lrpid: [100, "i32"],
});

/** What `IPC_INFO` and `MSG_INFO` report. */
export interface MsgLimits {
  /** For `MSG_INFO`, the queues that exist. */
  msgpool: number;
  /** For `MSG_INFO`, the messages in them. */
  msgmap: number;
  /** The largest message. */
  msgmax: number;
  /** A new queue's `qbytes`. */
  msgmnb: number;
  /** The most queues. */
  msgmni: number;
  /** Unused. */
  msgssz: number;
  /** For `MSG_INFO`, the bytes in all messages. */
  msgtql: number;
  /** Unused. */
  msgseg: number;
}

/** `struct msginfo`. */
export const MSG_LIMITS: Layout<MsgLimits> = new Layout<MsgLimits>(32, {
  msgpool: [0, "i32"],
  msgmap: [4, "i32"],
  msgmax: [8, "i32"],
  msgmnb: [12, "i32"],
  msgmni: [16, "i32"],
  msgssz: [20, "i32"],
  msgtql: [24, "i32"],
  msgseg: [28, "u16"],
});

/** The head of `struct msgbuf`. The text follows it. */
export const MESSAGE_TYPE: Layout<{ type: bigint }> = new Layout(8, { type: [0, "bits64"] });
