// What a parent hears when its child ends, stops or continues.

import { CLD_CONTINUED, CLD_EXITED, CLD_KILLED, CLD_STOPPED } from "../../abi/sigaction.ts";
import { SIGCONT } from "../../abi/signals.ts";
import {
  WEXITSTATUS,
  WIFCONTINUED,
  WIFEXITED,
  WIFSTOPPED,
  WSTOPSIG,
  WTERMSIG,
} from "../../abi/wait.ts";
import type { Process } from "../process/process.ts";
import { ticksOf } from "../time/clock.ts";
import { type SignalInfo, signalInfo } from "./signal_info.ts";

/** The status word of a child that has continued. */
export const CONTINUED_STATUS = 0xffff;

/** What has happened to a child, as `si_code` and `si_status` say it. */
export type ChildChange = [code: number, status: number];

/** The change that a status word stands for. */
export function childChange(waitStatus: number): ChildChange {
  if (WIFEXITED(waitStatus)) return [CLD_EXITED, WEXITSTATUS(waitStatus)];
  if (WIFSTOPPED(waitStatus)) return [CLD_STOPPED, WSTOPSIG(waitStatus)];
  if (WIFCONTINUED(waitStatus)) return [CLD_CONTINUED, SIGCONT];
  return [CLD_KILLED, WTERMSIG(waitStatus)];
}

/** The `SignalInfo` that tells of a change. */
export function childInfo(child: Process, signal: number, [code, status]: ChildChange): SignalInfo {
  const { pid, leader, steps } = child;
  const info = signalInfo(signal, code, { pid, uid: leader.credentials.uid.real, status });
  const utime = ticksOf(steps);
  if (utime > 0) info.utime = utime;
  return info;
}
