import { BaseSys } from "./base.ts";

/**
 * POSIX message queues.
 *
 * @internal
 */
export class MqueueSys extends BaseSys {}
