/**
 * What the command puts in `/bin`: the shell, its utilities and the lessons. Give `UTILITIES` to a
 * machine as its option `utilities`.
 *
 * @module
 */

export { UTILITIES } from "./scripts.ts";
