// Constants of `AF_UNIX` sockets.

export {};
