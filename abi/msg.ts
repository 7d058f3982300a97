// Commands and flags of System V message queues.

/** `IPC_STAT` by table index; returns the id. */
export const MSG_STAT = 11;
/** `IPC_INFO`, with what all queues use. */
export const MSG_INFO = 12;
/** `MSG_STAT` without the permission check. */
export const MSG_STAT_ANY = 13;
/** Cut a message that is too long, rather than fail. */
export const MSG_NOERROR = 0o10000;
/** Take any type but the one given. */
export const MSG_EXCEPT = 0o20000;
/** Copy the message at an index, and leave it queued. */
export const MSG_COPY = 0o40000;
