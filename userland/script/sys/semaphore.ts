import { TimeSys } from "./time.ts";
export class SemaphoreSys extends TimeSys {}
