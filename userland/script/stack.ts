import { USER_END } from "../../mm/page_table.ts";

/** A script's stack holds the structs and strings that its calls pass. */
export const STACK_BOTTOM: number = USER_END - 256 * 1024;
