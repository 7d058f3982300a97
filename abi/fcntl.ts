// Constants of files, descriptors and polling.

/** Open for reading. */
export const O_RDONLY = 0;
/** Open for writing. */
export const O_WRONLY = 1;
/** Open for both. */
export const O_RDWR = 2;
/** The bits that hold one of those three. */
export const O_ACCMODE = 3;
/** Create the file if it is missing. */
export const O_CREAT = 0o100;
/** With `O_CREAT`, fail if it exists. */
export const O_EXCL = 0o200;
/** Empty the file. */
export const O_TRUNC = 0o1000;
/** Write at the end. */
export const O_APPEND = 0o2000;
/** Fail with `EAGAIN` rather than block. */
export const O_NONBLOCK = 0o4000;
/** A write returns once its data is stored, as it always is here. */
export const O_DSYNC = 0o10000;
/** Send `SIGIO` to the descriptor's owner. None can be set here. */
export const O_ASYNC = 0o20000;
/** Bypass caches; for a pipe, keep writes apart. */
export const O_DIRECT = 0o40000;
/** Offsets are 64 bits, as they always are. */
export const O_LARGEFILE = 0o100000;
/** Fail unless it is a folder. */
export const O_DIRECTORY = 0o200000;
/** Fail if the last name is a symbolic link. */
export const O_NOFOLLOW = 0o400000;
/** Leave the time of last access as it is. Only the file's owner may. */
export const O_NOATIME = 0o1000000;
/** Close the descriptor at `execve`. */
export const O_CLOEXEC = 0o2000000;
/** `O_DSYNC`, for the file's attributes too. */
export const O_SYNC = 0o4010000;
/** Open only to name the file. */
export const O_PATH = 0o10000000;
/** Create a file with no name. */
export const O_TMPFILE = 0o20200000;
/** As a folder's descriptor: the working folder. */
export const AT_FDCWD: number = -100;
/** Do not follow a link that is the last name. */
export const AT_SYMLINK_NOFOLLOW = 0x100;
/** `unlinkat`: remove a folder. */
export const AT_REMOVEDIR = 0x200;
/** `faccessat2`: check for the effective user, not the real one. */
export const AT_EACCESS = 0x200;
/** `linkat`: follow a link that is the last name. */
export const AT_SYMLINK_FOLLOW = 0x400;
/** An empty path means the descriptor itself. */
export const AT_EMPTY_PATH = 0x1000;
/** `renameat2`: fail if the new name exists. */
export const RENAME_NOREPLACE = 1;
/** `renameat2`: swap the two files. */
export const RENAME_EXCHANGE = 2;
/** As the nanoseconds for `utimensat`: the present time. */
export const UTIME_NOW = 0x3fff_ffff;
/** As those nanoseconds: leave this time as it is. */
export const UTIME_OMIT = 0x3fff_fffe;
/** `fallocate`: leave the file's length as it is. */
export const FALLOC_FL_KEEP_SIZE = 1;
/** `fallocate`: free the range, which then reads as zeros. */
export const FALLOC_FL_PUNCH_HOLE = 2;
/** Copy to the lowest free descriptor from the argument up. */
export const F_DUPFD = 0;
/** Read `FD_CLOEXEC`. */
export const F_GETFD = 1;
/** Set `FD_CLOEXEC`. */
export const F_SETFD = 2;
/** Read the open flags. */
export const F_GETFL = 3;
/** Set the flags that can change, such as `O_APPEND` and `O_NONBLOCK`. */
export const F_SETFL = 4;
/** Find a record lock that stands in the way of another. */
export const F_GETLK = 5;
/** Set or remove a record lock of the process, or fail with `EAGAIN`. */
export const F_SETLK = 6;
/** The same, but wait. */
export const F_SETLKW = 7;
/** `F_GETLK`, for a lock that belongs to the open file. */
export const F_OFD_GETLK = 36;
/** `F_SETLK`, for such a lock. */
export const F_OFD_SETLK = 37;
/** `F_SETLKW`, for such a lock. */
export const F_OFD_SETLKW = 38;
/** A record lock that readers share. */
export const F_RDLCK = 0;
/** A record lock for one writer. */
export const F_WRLCK = 1;
/** No record lock. */
export const F_UNLCK = 2;
/** `flock`: a shared lock. */
export const LOCK_SH = 1;
/** `flock`: an exclusive lock. */
export const LOCK_EX = 2;
/** `flock`: fail with `EAGAIN` rather than wait. */
export const LOCK_NB = 4;
/** `flock`: unlock. */
export const LOCK_UN = 8;
/** `F_DUPFD`, with `FD_CLOEXEC` set. */
export const F_DUPFD_CLOEXEC = 1030;
/** Set a pipe's capacity, in bytes. */
export const F_SETPIPE_SZ = 1031;
/** Read a pipe's capacity. */
export const F_GETPIPE_SZ = 1032;
/** `memfd_create`: close the descriptor at `execve`. */
export const MFD_CLOEXEC = 1;
/** `memfd_create`: let seals be added. */
export const MFD_ALLOW_SEALING = 2;
/** `memfd_create`: that, and the file can never be run. */
export const MFD_NOEXEC_SEAL = 8;
/** `memfd_create`: the file can be run, as it can by default. */
export const MFD_EXEC = 0x10;
/** Add seals to a file of `memfd_create`. */
export const F_ADD_SEALS = 1033;
/** Read a file's seals. */
export const F_GET_SEALS = 1034;
/** No more seals can be added. */
export const F_SEAL_SEAL = 1;
/** The file cannot shrink. */
export const F_SEAL_SHRINK = 2;
/** The file cannot grow. */
export const F_SEAL_GROW = 4;
/** The file's contents cannot change. */
export const F_SEAL_WRITE = 8;
/** They can change only through mappings that exist already. */
export const F_SEAL_FUTURE_WRITE = 0x10;
/** The file's execute bits cannot change. */
export const F_SEAL_EXEC = 0x20;
/** The descriptor closes at `execve`. */
export const FD_CLOEXEC = 1;
/** From the start. */
export const SEEK_SET = 0;
/** From the position. */
export const SEEK_CUR = 1;
/** From the end. */
export const SEEK_END = 2;
/** To the next byte that is not in a hole. */
export const SEEK_DATA = 3;
/** To the next hole. The end of the file is one. */
export const SEEK_HOLE = 4;
/** The file exists. */
export const F_OK = 0;
/** It may be run, or searched. */
export const X_OK = 1;
/** It may be written. */
export const W_OK = 2;
/** It may be read. */
export const R_OK = 4;
/** The bits of a mode that hold the file's type. */
export const S_IFMT = 0o170000;
/** A pipe. */
export const S_IFIFO = 0o10000;
/** A device. */
export const S_IFCHR = 0o20000;
/** A folder. */
export const S_IFDIR = 0o40000;
/** A disk. There are none. */
export const S_IFBLK = 0o60000;
/** A regular file. */
export const S_IFREG = 0o100000;
/** A symbolic link. */
export const S_IFLNK = 0o120000;
/** A socket. */
export const S_IFSOCK = 0o140000;
/** The program runs as the file's owner. */
export const S_ISUID = 0o4000;
/** The program runs in the file's group. In this folder, new files get the folder's group. */
export const S_ISGID = 0o2000;
/** In this folder, only an owner may remove a file. */
export const S_ISVTX = 0o1000;
/** A read will not block. */
export const POLLIN = 1;
/** Urgent data can be read. */
export const POLLPRI = 2;
/** A write will not block. */
export const POLLOUT = 4;
/** The pipe has no reader. */
export const POLLERR = 8;
/** The pipe has no writer. */
export const POLLHUP = 0x10;
/** The descriptor is not open. */
export const POLLNVAL = 0x20;
/** The same as `POLLIN`. */
export const POLLRDNORM = 0x40;
/** Priority data can be read. No file here has any. */
export const POLLRDBAND = 0x80;
/** The same as `POLLOUT`. */
export const POLLWRNORM = 0x100;
/** Priority data can be written. */
export const POLLWRBAND = 0x200;
/** The socket's peer will send no more. */
export const POLLRDHUP = 0x2000;
