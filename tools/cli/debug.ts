// --gdb: the standard streams carry gdb's protocol, and nothing else. Only that flag loads this file.

import { type Program, StreamError, UsageError } from "../../mod.ts";
import { Connection, Disconnected, PACKET_SIZE, type Wire } from "../gdb/protocol/connection.ts";
import { Session, type SessionOptions } from "../gdb/session.ts";
import { HostLink } from "./host_console/host_link.ts";
import { writeOutput } from "./host_streams.ts";
import { hostPathOf } from "./kept_binary.ts";
import { shortenPaths } from "./paths.ts";
import { divertScriptOutput } from "./script_output.ts";
import { complain } from "./terminal.ts";

/** Milliseconds between two signs of life, while a compiler runs. */
const REASSURE_PERIOD = 200;

/** A machine for gdb to debug. */
export interface Target extends Pick<SessionOptions, "boot" | "finish" | "traces"> {
  readonly program: Program;
  /** What the user calls it. */
  readonly name: string;
  /** The file of the recording that the run follows, if it does. */
  readonly recording?: string;
}

/** Serves gdb until the run is over or gdb has gone. gdb is kept waiting while `prepare` works. */
export async function debug(prepare: () => Promise<Target>): Promise<void> {
  if (Deno.stdin.isTerminal()) {
    throw new UsageError(
      `--gdb is for gdb to start: gdb-multiarch -ex 'target remote | kernlet run --gdb prog.c'`,
    );
  }
  divertScriptOutput();
  const connection = new Connection(standardStreams());
  const timer = setInterval(() => {
    try {
      connection.reassure();
    } catch (error) {
      // The session finds that out again, once the compiler's files have been removed.
      if (!(error instanceof Disconnected)) throw error;
    }
  }, REASSURE_PERIOD);
  const { program, name, recording, ...target } = await prepare().finally(() =>
    clearInterval(timer)
  );
  if (!(program instanceof Uint8Array)) {
    throw new UsageError(
      `${name} is a script, and --gdb is for riscv64 binaries and C or C++ files; --trace and --html show what a script does`,
    );
  }
  const executable = { bytes: program, hostPath: hostPathOf(name, program, recording) };
  const isReplay = recording !== undefined;
  new Session(connection, { ...target, executable, isReplay, complain, shortenPath: shortenPaths })
    .serve();
}

function standardStreams(): Wire {
  const link = new HostLink();
  const buffer = new Uint8Array(PACKET_SIZE);
  return {
    read(milliseconds: number): Uint8Array | undefined {
      const length = link.readWithin(buffer, milliseconds);
      if (link.shouldStop()) return new Uint8Array();
      return length === undefined ? undefined : buffer.subarray(0, Math.max(0, length));
    },
    write(bytes: Uint8Array): boolean {
      try {
        writeOutput(1, bytes);
        return true;
      } catch (error) {
        if (error instanceof StreamError) return false;
        throw error;
      }
    },
  };
}
