import { BaseSys } from "./base.ts";

/**
 * Waiting for many descriptors, and the files that exist to be waited for.
 *
 * @internal
 */
export class PollingSys extends BaseSys {}
