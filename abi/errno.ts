// Linux's error numbers. A handler fails by returning one negated.

/** Operation not permitted. */
export const EPERM = 1;
/** No such file or directory. */
export const ENOENT = 2;
/** No such process. */
export const ESRCH = 3;
/** A signal interrupted the call. */
export const EINTR = 4;
/** The argument list is too long. */
export const E2BIG = 7;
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
/** It exists already. */
export const EEXIST = 17;
/** The descriptor cannot be mapped. */
export const ENODEV = 19;
/** Invalid argument. */
export const EINVAL = 22;
/** The process has too many attachments. */
export const EMFILE = 24;
/** A system-wide limit is reached. */
export const ENOSPC = 28;
/** The path is too long. */
export const ENAMETOOLONG = 36;
/** The call is not implemented. */
export const ENOSYS = 38;
/** The operation is not supported. */
export const EOPNOTSUPP = 95;
