import { BaseSys } from "./base.ts";

/**
 * `AF_UNIX` sockets.
 *
 * @internal
 */
export class SocketSys extends BaseSys {}
