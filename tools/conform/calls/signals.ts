// Sending, blocking and catching signals.

import {
  MAP_ANONYMOUS,
  MAP_FIXED,
  MAP_PRIVATE,
  PAGE_SIZE,
  PROT_READ,
  PROT_WRITE,
  SIG_BLOCK,
  SIG_IGN,
  SIGSEGV,
} from "../../../mod.ts";
import type { CHelper } from "../c_helper.ts";
import { defineCall, type Integer, type Pointer, type Result, variable } from "../expression.ts";
import { PAGE } from "./constants.ts";

/** `kill` */
export const kill: (pid: Integer, signal: Integer) => Result = defineCall(
  "kill",
  ({ sys }, pid, signal) => sys.kill(pid, signal),
);

const SET_HANDLER: CHelper = {
  source: `
static int set_handler(int number, void (*handler)(int), int flags) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
  sigemptyset(&action.sa_mask);
  return sigaction(number, &action, NULL);
}`,
};

/** Sets a signal to `SIG_IGN`. */
export const ignoreSignal: (signal: Integer) => Result = defineCall(
  (signal) => `set_handler(${signal}, SIG_IGN, 0)`,
  ({ sys }, signal) => sys.sigaction(signal, { handler: SIG_IGN }),
  SET_HANDLER,
);

/** Adds a signal to the mask. */
export const blockSignal: (signal: Integer) => Result = defineCall(
  "block_signal",
  ({ sys }, signal) => sys.sigprocmask(SIG_BLOCK, [signal]),
  {
    source: `
static int block_signal(int number) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, number);
  return sigprocmask(SIG_BLOCK, &set, NULL);
}`,
  },
);

/** Catches a signal with a handler that does nothing. */
export const catchSignal: (signal: Integer, flags: Integer) => Result = defineCall(
  (signal, flags) => `set_handler(${signal}, do_nothing, ${flags})`,
  ({ sys }, signal, flags) => sys.sigaction(signal, { *handler(): Generator {}, flags }),
  { uses: [SET_HANDLER], source: "static void do_nothing(int number) { (void)number; }" },
);

const REPAIR: CHelper = {
  uses: PAGE.helpers,
  source: `
static volatile int fault_count, fault_code;
static char *volatile fault_address;

/* Notes a fault, and puts a new, writable page where it happened. */
static void repair(int number, siginfo_t *info, void *context) {
  (void)number, (void)context;
  fault_count++;
  fault_code = info->si_code;
  fault_address = info->si_addr;
  mmap(fault_address - (unsigned long)fault_address % PAGE, PAGE, PROT_READ | PROT_WRITE,
       MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
}

static int repair_faults(void) {
  struct sigaction action = {.sa_sigaction = repair, .sa_flags = SA_SIGINFO};
  sigemptyset(&action.sa_mask);
  return sigaction(SIGSEGV, &action, NULL);
}`,
};

/** How many faults `repairFaults` has repaired. */
export const faultCount: Result = variable("int", "fault_count", REPAIR);
/** The `si_code` of the last. */
export const faultCode: Result = variable("int", "fault_code", REPAIR);
/** The `si_addr` of the last. */
export const faultAddress: Pointer = variable("char *", "fault_address", REPAIR);

/** Catches this process's `SIGSEGV` with a handler that maps a new, writable page, and returns. */
export const repairFaults: () => Result = defineCall(
  "repair_faults",
  ({ sys, variables }) =>
    sys.sigaction(SIGSEGV, {
      *handler(sys, { code, addr }): Generator {
        variables.set(faultCount.c, (variables.get(faultCount.c) ?? 0) + 1);
        variables.set(faultCode.c, code).set(faultAddress.c, addr);
        const flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED;
        yield* sys.mmap(addr - addr % PAGE_SIZE, PAGE_SIZE, PROT_READ | PROT_WRITE, flags);
      },
    }),
  REPAIR,
);
