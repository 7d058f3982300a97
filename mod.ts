/**
 * kernlet: a miniature Linux-like kernel with a real MMU and System V shared memory.
 * A {@linkcode Machine} runs a {@linkcode Script} and gives a {@linkcode Report}.
 *
 * @module
 */

export { Machine } from "./machine/machine.ts";
export {
  DEFAULT_MEMORY,
  type MachineOptions,
  MAX_MEMORY,
  MIN_MEMORY,
  type PolicyName,
  type Program,
} from "./machine/options.ts";
export type { Sysroot, SysrootEntry } from "./machine/sysroot.ts";
export { hostSysroot } from "./lab/host_sysroot.ts";
export type { TerminalOptions } from "./kernel/terminal/mod.ts";
export { StreamError } from "./machine/streams.ts";
export type { Fault, InjectionRule, Occurrences } from "./kernel/inject/rule.ts";
export type {
  HandledFault,
  Module,
  ModuleParts,
  ModuleSyscall,
  Runnable,
  Scheduler,
} from "./machine/modules/module.ts";
export type { Caller, MapRequest, SegmentInfo } from "./machine/modules/caller.ts";
export { type FrameAllocator, NO_FRAME } from "./mm/frame_allocator.ts";
export type { PageEntry, ReplacementPolicy, ResidentFrames } from "./mm/swap/policy.ts";
export { USER_START } from "./mm/address_space.ts";
export { USER_END } from "./mm/page_table.ts";
export { UsageError } from "./kernel/usage_error.ts";
export { KernelPanic } from "./mm/panic.ts";

export type { Operation } from "./userland/script/operation.ts";
export type { SignalAction } from "./userland/script/sys/signal.ts";
export type { Sys } from "./userland/script/sys/sys.ts";
export type { Script, SignalHandler } from "./userland/script/task.ts";
export type { SignalInfo } from "./kernel/signals/signal_info.ts";
export type { Itimerspec, Itimerval, Rlimit, Stat, Timespec, Usage } from "./abi/structs.ts";
export type { Flock } from "./abi/file_structs.ts";
export type {
  IpcPerm,
  MsgLimits,
  MsqidDs,
  SemidDs,
  SemLimits,
  ShmidDs,
  ShmLimits,
  ShmUsage,
} from "./abi/ipc_structs.ts";
export type { SignalEvent } from "./userland/script/sys/time.ts";
export type { Ucred } from "./abi/socket_structs.ts";
export type { IncomingMessage, OutgoingMessage } from "./userland/script/sys/socket_message.ts";
export type { EpollEvent, SignalfdInfo } from "./abi/poll_structs.ts";
export type { SelectSets } from "./userland/script/sys/polling.ts";
export type { Termios, WindowSize } from "./abi/terminal_structs.ts";
export type { MqAttr } from "./abi/mqueue.ts";
export type { QueueMessage } from "./userland/script/sys/mqueue.ts";
export type { ReceivedMessage } from "./userland/script/sys/message.ts";
export type { SemaphoreOperation } from "./userland/script/sys/semaphore.ts";
export type { AnySyscallName, SyscallName } from "./abi/syscall_numbers.ts";

export type {
  BlockedProcess,
  Companion,
  Death,
  FailedCall,
  FailedPath,
  FaultReport,
  Leftover,
  LostWrite,
  MissingFeature,
  Overrun,
  Report,
  UnflushedOutput,
} from "./kernel/report/report.ts";
export type { Figures, ProcessFigures, Statistics } from "./kernel/report/statistics.ts";
export type { PreemptionPoints, SourceLocation, StackFrame } from "./kernel/traps/context.ts";
export type { CallText, KernelEvent, Watcher } from "./kernel/report/events.ts";
export type { Access, PageFault } from "./mm/mmu.ts";
export type { Resolution } from "./mm/page_fault.ts";
export type { ObjectView, ProcessView, Snapshot, SpaceView } from "./kernel/report/snapshot.ts";
export type { WalkStep } from "./mm/page_table.ts";
export { explain } from "./kernel/report/explain.ts";
export { formatEvent } from "./kernel/report/format_event.ts";
export { errnoName, signalName } from "./abi/names.ts";
export { fromOsString, toOsString } from "./abi/os_string.ts";

export { type Exploration, explore, type ExploreOptions } from "./lab/explore.ts";
export { sweep, type SweepOptions } from "./lab/sweep.ts";
export type { Sweep, SweepFinding, SweepRow } from "./lab/sweep/result.ts";
export { exploreInParallel, sweepInParallel } from "./lab/in_parallel.ts";
export { comparePolicies, type ComparisonOptions, type PagingRun } from "./lab/compare_policies.ts";
export { explainFinding, type Finding } from "./lab/finding.ts";
export { record, type RecordedRun } from "./lab/recording/record.ts";
export { Divergence, replay } from "./lab/recording/replay.ts";
export {
  formatRecording,
  parseRecording,
  type RecordedAction,
  type RecordedLibrary,
  type RecordedSource,
  type Recording,
} from "./lab/recording/format.ts";
export type { Shard } from "./lab/campaign/batch.ts";
export type { CampaignOptions } from "./lab/campaign/campaign.ts";
export type { WorkerOptions } from "./lab/campaign/workers.ts";
export type { FaultKind } from "./lab/faults.ts";
export type { Failure } from "./lab/judge.ts";
export type { StoryLine } from "./lab/story/tell.ts";
export type { RunOptions } from "./lab/subject.ts";

export * from "./abi/errno.ts";
export * from "./abi/fcntl.ts";
export * from "./abi/futex.ts";
export * from "./abi/ipc.ts";
export * from "./abi/mman.ts";
export * from "./abi/msg.ts";
export * from "./abi/poll.ts";
export * from "./abi/process.ts";
export * from "./abi/resource.ts";
export * from "./abi/sched.ts";
export * from "./abi/sem.ts";
export * from "./abi/sigaction.ts";
export * from "./abi/signals.ts";
export * from "./abi/socket.ts";
export * from "./abi/termios.ts";
export * from "./abi/time.ts";
export * from "./abi/wait.ts";
export { findRaces, type RaceOptions, type RaceReport } from "./lab/races/find_races.ts";
export { explainRace, type Race, type RacingAccess } from "./lab/races/race.ts";
