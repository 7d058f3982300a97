// Constants of `AF_UNIX` sockets.

/** Sockets within one machine. */
export const AF_UNIX = 1;
/** A connection that carries bytes. */
export const SOCK_STREAM = 1;
/** Messages, with no connection. */
export const SOCK_DGRAM = 2;
/** A connection that carries messages. */
export const SOCK_SEQPACKET = 5;
/** Added to a type: fail with `EAGAIN` rather than block. */
export const SOCK_NONBLOCK = 0o4000;
/** Added to a type: close the descriptor at `execve`. */
export const SOCK_CLOEXEC = 0o2000000;
/** Receive no more. */
export const SHUT_RD = 0;
/** Send no more. */
export const SHUT_WR = 1;
/** Both. */
export const SHUT_RDWR = 2;
/** Leave what is received in the socket. */
export const MSG_PEEK = 2;
/** In a result: descriptors or credentials did not fit, and were dropped. */
export const MSG_CTRUNC = 8;
/** In a result: the message did not fit. As a flag: return its whole length. */
export const MSG_TRUNC = 0x20;
/** Fail with `EAGAIN` rather than block, in this call only. */
export const MSG_DONTWAIT = 0x40;
/** Wait until a stream has filled the whole buffer. */
export const MSG_WAITALL = 0x100;
/** Fail with `EPIPE` without raising `SIGPIPE`. */
export const MSG_NOSIGNAL = 0x4000;
/** The descriptors that are received close at `execve`. */
export const MSG_CMSG_CLOEXEC = 0x4000_0000;
/** The level of every option below. */
export const SOL_SOCKET = 1;
/** The socket's type. Read only. */
export const SO_TYPE = 3;
/** The pending error, which reading clears. */
export const SO_ERROR = 4;
/** The most that the socket may have sent and not yet had received. */
export const SO_SNDBUF = 7;
/** The size of the receive buffer, which bounds nothing in an `AF_UNIX` socket. */
export const SO_RCVBUF = 8;
/** Receive the sender's credentials with each message. */
export const SO_PASSCRED = 16;
/** Who made the other end of the connection. Read only. */
export const SO_PEERCRED = 17;
/** The fewest bytes that receiving from a stream waits for. */
export const SO_RCVLOWAT = 18;
/** How long receiving and accepting wait. */
export const SO_RCVTIMEO = 20;
/** How long sending and connecting wait. */
export const SO_SNDTIMEO = 21;
/** Whether the socket listens. Read only. */
export const SO_ACCEPTCONN = 30;
