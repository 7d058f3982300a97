import { SemaphoreSys } from "./semaphore.ts";
export class MessageSys extends SemaphoreSys {}
