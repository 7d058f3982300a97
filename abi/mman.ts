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
/** `mprotect`: also change all that is below the address, in a mapping that grows down. */
export const PROT_GROWSDOWN = 0x100_0000;
/** `mprotect`: the same for a mapping that grows up. On riscv64 none does. */
export const PROT_GROWSUP = 0x200_0000;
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
/** The pages will be used in no order. */
export const MADV_RANDOM = 1;
/** The pages will be used in order. */
export const MADV_SEQUENTIAL = 2;
/** The pages will be used soon. */
export const MADV_WILLNEED = 3;
/** Drop the pages; private ones start afresh. */
export const MADV_DONTNEED = 4;
/** The pages' contents are no longer needed. */
export const MADV_FREE = 8;
/** Free the shared memory behind the pages, which then read as zeros for everyone. */
export const MADV_REMOVE = 9;
/** A child of `fork` does not get the range. */
export const MADV_DONTFORK = 10;
/** Undoes `MADV_DONTFORK`. */
export const MADV_DOFORK = 11;
/** Leave the range out of a core dump. */
export const MADV_DONTDUMP = 16;
/** Undoes `MADV_DONTDUMP`. */
export const MADV_DODUMP = 17;
/** A child of `fork` gets zeros in the range. */
export const MADV_WIPEONFORK = 18;
/** Undoes `MADV_WIPEONFORK`. */
export const MADV_KEEPONFORK = 19;
/** The pages may be the first to leave RAM. */
export const MADV_COLD = 20;
/** The pages may leave RAM now. */
export const MADV_PAGEOUT = 21;
/** Bring the pages in now, as loads would. */
export const MADV_POPULATE_READ = 22;
/** Bring the pages in now, as stores would. */
export const MADV_POPULATE_WRITE = 23;
/** `MADV_DONTNEED`, even for locked pages. */
export const MADV_DONTNEED_LOCKED = 24;
/** `mremap`: move the mapping if it cannot grow where it is. */
export const MREMAP_MAYMOVE = 1;
/** `mremap`: move it to exactly this address, replacing what was there. */
export const MREMAP_FIXED = 2;
/** `mremap`: move the pages, and leave the old range mapped. */
export const MREMAP_DONTUNMAP = 4;
/** `mlock2`: lock each page when it is first touched, and bring none in now. */
export const MLOCK_ONFAULT = 1;
/** `mlockall`: lock all that is mapped now. */
export const MCL_CURRENT = 1;
/** `mlockall`: lock all that is mapped from now on. */
export const MCL_FUTURE = 2;
/** `mlockall`: lock each page when it is first touched. */
export const MCL_ONFAULT = 4;
