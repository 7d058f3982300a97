// Constants of the memory calls.

/** Bytes in a page, and in a frame. */
export const PAGE_SIZE = 4096;
/** No access. */
export const PROT_NONE = 0;
/** Loads are allowed. */
export const PROT_READ = 1;
/** Stores are allowed, and so are loads. */
export const PROT_WRITE = 2;
/** Instruction fetches are allowed. */
export const PROT_EXEC = 4;
/** Atomics are allowed; accepted and without effect. */
export const PROT_SEM = 8;
/** Stores are seen by every process that maps the memory. */
export const MAP_SHARED = 1;
/** Stores are the process's own. */
export const MAP_PRIVATE = 2;
/** The bits that say shared or private. */
export const MAP_TYPE = 0xf;
/** Map exactly here, replacing what was there. */
export const MAP_FIXED = 0x10;
/** Zeroed memory with no file behind it. */
export const MAP_ANONYMOUS = 0x20;
/** Grow on a fault just below the mapping. */
export const MAP_GROWSDOWN = 0x100;
/** Pin the pages in RAM. */
export const MAP_LOCKED = 0x2000;
/** Allow a mapping larger than RAM. */
export const MAP_NORESERVE = 0x4000;
/** Bring the frames in now. */
export const MAP_POPULATE = 0x8000;
/** With `MAP_POPULATE`, bring nothing in after all. */
export const MAP_NONBLOCK = 0x10000;
/** Use huge pages. */
export const MAP_HUGETLB = 0x40000;
/** Map exactly here, or fail with `EEXIST`. */
export const MAP_FIXED_NOREPLACE = 0x100000;
/** `MAP_SHARED` for a file, but an unknown flag is refused. */
export const MAP_SHARED_VALIDATE = 3;
/** `msync`: start writing back. */
export const MS_ASYNC = 1;
/** `msync`: refresh other mappings. */
export const MS_INVALIDATE = 2;
/** `msync`: write back now. */
export const MS_SYNC = 4;
/** No advice. */
export const MADV_NORMAL = 0;
/** Drop the pages; private ones start afresh. */
export const MADV_DONTNEED = 4;
/** The pages' contents are no longer needed. */
export const MADV_FREE = 8;
