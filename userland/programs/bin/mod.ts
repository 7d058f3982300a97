// The utilities that stand beside the shell in /bin.

import type { Script } from "kernlet";
import cat from "./cat.ts";
import echo from "./echo.ts";
import fail from "./false.ts";
import grep from "./grep.ts";
import ls from "./ls.ts";
import sleep from "./sleep.ts";
import succeed from "./true.ts";
import wc from "./wc.ts";

/** The utilities by name. */
export const UTILITIES: Readonly<Record<string, { summary: string; script: Script }>> = {
  "ls": { summary: "lists files", script: ls },
  "cat": { summary: "copies files to standard output", script: cat },
  "echo": { summary: "prints its arguments", script: echo },
  "grep": { summary: "prints the lines that match a pattern", script: grep },
  "wc": { summary: "counts lines, words and bytes", script: wc },
  "sleep": { summary: "waits", script: sleep },
  "true": { summary: "succeeds", script: succeed },
  "false": { summary: "fails", script: fail },
};
