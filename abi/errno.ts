// Linux's error numbers. A handler fails by returning one negated.

/** Operation not permitted. */
export const EPERM = 1;
/** No such file or directory. */
export const ENOENT = 2;
/** No such process. */
export const ESRCH = 3;
/** A signal interrupted the call. */
export const EINTR = 4;
/** The file cannot be written. */
export const EIO = 5;
/** Nobody is at the other end, or the offset is past the data. */
export const ENXIO = 6;
/** The argument list is too long. */
export const E2BIG = 7;
/** The file is not a program. */
export const ENOEXEC = 8;
/** Bad file descriptor. */
export const EBADF = 9;
/** No child to wait for. */
export const ECHILD = 10;
/** A resource is used up for now. */
export const EAGAIN = 11;
/** Out of memory or address space. */
export const ENOMEM = 12;
/** Permission denied. */
export const EACCES = 13;
/** Bad address. */
export const EFAULT = 14;
/** It is in use by the system. */
export const EBUSY = 16;
/** It exists already. */
export const EEXIST = 17;
/** The two paths are on different file systems. */
export const EXDEV = 18;
/** The descriptor cannot be mapped. */
export const ENODEV = 19;
/** Not a folder. */
export const ENOTDIR = 20;
/** It is a folder. */
export const EISDIR = 21;
/** Invalid argument. */
export const EINVAL = 22;
/** The system has too many open files. */
export const ENFILE = 23;
/** The process has too many attachments or descriptors. */
export const EMFILE = 24;
/** The descriptor is not a terminal. */
export const ENOTTY = 25;
/** The file is a running program, or is open for writing and cannot be run. */
export const ETXTBSY = 26;
/** The file, or a semaphore's number, is too large. */
export const EFBIG = 27;
/** A system-wide limit is reached. */
export const ENOSPC = 28;
/** The descriptor cannot seek. */
export const ESPIPE = 29;
/** The file has too many names. */
export const EMLINK = 31;
/** The pipe has no reader. */
export const EPIPE = 32;
/** The argument is outside what the call can take. */
export const EDOM = 33;
/** The result is out of range. */
export const ERANGE = 34;
/** Waiting for the lock would be a deadlock. */
export const EDEADLK = 35;
/** The path is too long. */
export const ENAMETOOLONG = 36;
/** There is no room for another lock. */
export const ENOLCK = 37;
/** The call is not implemented. */
export const ENOSYS = 38;
/** The folder is not empty. */
export const ENOTEMPTY = 39;
/** A symbolic link that may not be followed. */
export const ELOOP = 40;
/** No message of the wanted type. */
export const ENOMSG = 42;
/** The IPC object was removed. */
export const EIDRM = 43;
/** The value is too large for its type. */
export const EOVERFLOW = 75;
/** The program's loader is damaged. */
export const ELIBBAD = 80;
/** The descriptor is not a socket. */
export const ENOTSOCK = 88;
/** The socket needs an address to send to. */
export const EDESTADDRREQ = 89;
/** The message is too long. */
export const EMSGSIZE = 90;
/** The other socket is of another type. */
export const EPROTOTYPE = 91;
/** The socket has no such option. */
export const ENOPROTOOPT = 92;
/** The protocol is not supported. */
export const EPROTONOSUPPORT = 93;
/** The type of socket is not supported. */
export const ESOCKTNOSUPPORT = 94;
/** The operation is not supported. */
export const EOPNOTSUPP = 95;
/** The address family is not supported. */
export const EAFNOSUPPORT = 97;
/** The address is in use. */
export const EADDRINUSE = 98;
/** The connection was given up. */
export const ECONNABORTED = 103;
/** The peer closed with data unread. */
export const ECONNRESET = 104;
/** There is no room for a buffer. */
export const ENOBUFS = 105;
/** The socket is connected already. */
export const EISCONN = 106;
/** The socket is not connected. */
export const ENOTCONN = 107;
/** Too many descriptors are on their way through sockets. */
export const ETOOMANYREFS = 109;
/** The wait timed out. */
export const ETIMEDOUT = 110;
/** Nobody listens at the address. */
export const ECONNREFUSED = 111;
/** The clock was set while the timer ran. */
export const ECANCELED = 125;
/** The lock's owner has died. */
export const EOWNERDEAD = 130;
