// A recording replays on the machine that it knew. This folder is the one place that says how the machine
// of an older recording format differs from today's. Plainly wrong answers are not kept.

import { SIGKILL } from "../../abi/signals.ts";
import { mqueueModule } from "../../ipc/mqueue/mod.ts";
import { socketModule } from "../../ipc/socket/mod.ts";
import { devicesModule } from "../../kernel/devices/mod.ts";
import { eventsModule } from "../../kernel/events/mod.ts";
import type { InjectionRule } from "../../kernel/inject/rule.ts";
import { locksModule } from "../../kernel/locks/mod.ts";
import { memfdModule } from "../../kernel/memfd/mod.ts";
import type { KernelModule } from "../../kernel/module.ts";
import { prctlModule } from "../../kernel/prctl/mod.ts";
import { priorityModule } from "../../kernel/priority/mod.ts";
import type { Process } from "../../kernel/process/process.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Shows } from "../../kernel/procfs/text.ts";
import { remapModule } from "../../kernel/remap/mod.ts";
import { residencyModule } from "../../kernel/residency/mod.ts";
import type { SignalPolicy } from "../../kernel/signals/policy.ts";
import { interrupt, killThread, type SignalScope } from "../../kernel/signals/routing.ts";
import type { SignalInfo } from "../../kernel/signals/signal_info.ts";
import { hasSignal } from "../../kernel/signals/signal_sets.ts";
import { completeStop } from "../../kernel/signals/stop.ts";
import { timersModule } from "../../kernel/timers/mod.ts";
import type { CodeFilter } from "../../userland/riscv/access_watch.ts";
import type { Script } from "../../userland/script/task.ts";
import { version1Calls } from "./version_1_calls.ts";
import { version1OwnCode } from "./version_1_own_code.ts";
import { version1Bin } from "./version_1_programs.ts";

/** What to change in a kernel. */
export interface Differences {
  readonly signalPolicy?: SignalPolicy;
  /** What was in `/proc`. */
  readonly procShows?: Shows;
  /** The utilities that were in `/bin`, by name and in order, given today's. */
  olderUtilities?(today: Readonly<Record<string, Script>>): Record<string, Script>;
  /** Whether there were no sysroots, and a file with a `#!` line was no program. */
  readonly hasNoInterpreters?: boolean;
  /** Whether `struct rusage` had no counts. */
  readonly hasOnlyTimeInUsage?: boolean;
  /** Between threads, the code whose plain accesses were steps and preemption points. */
  readonly accessFilter?: CodeFilter;
  /** The modules that were not there. */
  readonly missingModules?: readonly KernelModule[];
  /** The rule of today's that does what a recorded one did. */
  readonly ruleAsRun?: (rule: InjectionRule) => InjectionRule;
  /** Syscalls to put in the place of today's. */
  readonly module?: KernelModule;
}

const VERSION_1_PROC = [
  /^(self|meminfo|sysvipc\/.*|sys\/kernel\/(shm|sem|msg).*)$/,
  /^PID\/(maps|stat|status|oom_score_adj|exe)$/,
  /^PID\/stat\/(?!(1[0-36]|22)$)/,
  /^PID\/status\/(?!(SigPnd|VmLck|VmHWM|VmSwap|.*_switches)$)/,
];

/** The differences of each older format, by its version. */
export const OLDER_VERSIONS: Readonly<Record<number, Differences>> = {
  1: {
    signalPolicy: { route: wakeFirstTaker, stop: stopAtOnce, endsDelays: true },
    procShows: (item) => VERSION_1_PROC.some((pattern) => pattern.test(item)),
    // deno-fmt-ignore
    missingModules: [
      devicesModule, locksModule, memfdModule, mqueueModule, socketModule, eventsModule,
      timersModule, prctlModule, priorityModule, residencyModule, remapModule,
    ],
    olderUtilities: version1Bin,
    hasNoInterpreters: true,
    hasOnlyTimeInUsage: true,
    accessFilter: version1OwnCode,
    ruleAsRun: withBareError,
    module: version1Calls,
  },
};

/** An injected error was only returned, by any call: `brk` gave it, and `close` did not close. */
function withBareError({ error, ...rule }: InjectionRule): InjectionRule {
  return error === undefined ? rule : { ...rule, retval: -error };
}

/** The oldest thread that could take a signal was woken, and it alone, even by a fatal one. */
function wakeFirstTaker(addressed: Thread, info: SignalInfo, scope: SignalScope): void {
  const { process } = addressed;
  const candidates = scope === "process" ? process.threads : [addressed];
  const taker = candidates.find(({ signals }) => !signals.blocks(info.signo));
  if (!taker) return;
  if (info.signo === SIGKILL) {
    if (process.isStopped) process.setWaitStatus(undefined);
    process.cancelStop();
    killThread(taker, { info, taker });
  } else if (
    process.actions.effectOf(info.signo) !== "ignore" ||
    hasSignal(taker.signals.awaited, info.signo)
  ) interrupt(taker);
}

/** The parent was told first. Each thread stopped when it next ran, and a blocked one slept on. */
function stopAtOnce(process: Process, signal: number): void {
  process.stopSignal = signal;
  completeStop(process);
}
