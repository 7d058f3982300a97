// The flags that say how a machine is built, which the commands share.

import { type Command, InvalidArgumentError } from "commander";
import { hostSysroot } from "../../lab/host_sysroot.ts";
import { POLICY_NAMES } from "../../machine/options.ts";
import { capacityOf } from "../../machine/paging.ts";
import { DEFAULT_MEMORY, type MachineOptions, type Module } from "../../mod.ts";
import { UTILITIES } from "../../userland/programs/mod.ts";
import { readCount, readSize, readWords } from "../wording/values.ts";
import { type Binaries, installedBy, loadBinPrograms } from "./bin_programs.ts";
import { readCopies, splitCopyRule } from "./copy.ts";
import { loadModule } from "./import_file.ts";
import { absolute, firstBytes } from "./paths.ts";

/** The flags, as commander gives them. */
export interface MachineFlags extends
  Pick<
    MachineOptions,
    | "memory"
    | "swap"
    | "resident"
    | "replace"
    | "tlb"
    | "uid"
    | "gid"
    | "seed"
    | "shuffleAddresses"
    | "maxSteps"
    | "env"
    | "inject"
    | "cwd"
  > {
  limit?: Record<string, number>;
  copy?: string[];
  bin?: string[];
  with?: string[][];
  tty?: boolean;
  source?: string[];
  cflags?: string[];
  sysroot?: string;
  module?: string[];
  check?: boolean;
}

/** Adds the flags to a command. */
export function addMachineFlags(command: Command): Command {
  return addFlagsOfAnyPaging(command)
    .option(
      "--resident <n>",
      "keep at most this many user pages in RAM, and swap the rest",
      parseCount,
    )
    .option(
      "--replace <policy>",
      `which page is evicted: ${POLICY_NAMES.join(", ")} (default: clock)`,
    );
}

/** Adds all of them but the two that `kernlet paging` varies. */
export function addFlagsOfAnyPaging(command: Command): Command {
  return command
    .option("--memory <size>", "size of RAM, from 64K to 2G (default: 256M)", parseSize)
    .option("--swap <size>", "size of swap, up to 4G (default: none)", parseSize)
    .option("--tlb <n>", "entries in the TLB, a power of two (default: 4096)", parseCount)
    .option("--uid <n>", "the user who runs the program (default: 1000)", parseCount)
    .option("--gid <n>", "that user's group (default: 1000)", parseCount)
    .option(
      "--limit <name=value>",
      "an IPC limit, such as shmseg=4; repeatable",
      assignments(parseSize),
    )
    .option(
      "--env <name=value>",
      "a variable of the guest's environment; repeatable",
      assignments(String),
    )
    .option(
      "--copy <host:guest>",
      "copy a host file or folder in; repeatable",
      repeatable,
    )
    .option(
      "--bin <program>",
      "install a program as /bin/NAME, with no extension; repeatable",
      repeatable,
    )
    .option(
      "--with <'program args'>",
      "start another program beside the first; repeatable",
      anotherCommand,
    )
    .option(
      "--cwd <folder>",
      "the first working folder, made for the user if need be (default: /, but for sh)",
    )
    .option("--tty", "make the console a terminal (default: for run and sh, if the host's is)")
    .option("--no-tty", "make it none")
    .option("--source <file>", "another file of the C or C++ program; repeatable", repeatable)
    .option("--cflags <text>", "more flags for the compiler; repeatable", moreWords)
    .option(
      "--sysroot <folder>",
      "where a dynamic program's loader and libraries are (default: the cross compiler's)",
    )
    .option(
      "--inject <rule>",
      "inject a fault, such as shmat:error=ENOMEM:when=2; repeatable",
      repeatable,
    )
    .option(
      "--module <file>",
      "add or replace a syscall, the allocator, the scheduler or the paging policy; repeatable",
      repeatable,
    )
    .option("--no-check", "with modules, check the invariants only at the end, which is faster")
    .option("--seed <n>", "a seeded random schedule (default: round robin)", parseCount)
    .option("--shuffle-addresses", "give each program that starts another seeded memory layout")
    .option("--max-steps <n>", "stop after this many steps", parseCount);
}

/**
 * The machine that the flags ask for, with the bundled programs in `/bin`.
 *
 * @param binaries What `buildBinaries` has made already of the programs of `--bin` and `--with`.
 */
export async function machineOptions(
  flags: MachineFlags,
  binaries: Binaries = {},
): Promise<MachineOptions> {
  const { memory = DEFAULT_MEMORY, uid, gid, seed, maxSteps, env, inject, limit, copy = [] } =
    flags;
  const { files, links, programs } = await readCopies(copy, capacityOf(flags));
  const bin = await loadBinPrograms(flags, binaries);
  const modules: Module[] = [];
  for (const file of flags.module ?? []) modules.push(await loadModule(file));
  return {
    modules,
    checkEverySyscall: flags.check === false ? false : undefined,
    memory,
    swap: flags.swap,
    resident: flags.resident,
    replace: flags.replace,
    tlb: flags.tlb,
    uid,
    gid,
    seed,
    maxSteps,
    env,
    inject,
    limits: limit,
    shuffleAddresses: flags.shuffleAddresses,
    cwd: flags.cwd,
    tty: flags.tty || undefined,
    alongside: bin.alongside,
    files: { ...files, ...bin.files },
    links,
    sysroot: flags.sysroot === undefined ? undefined : hostSysroot(absolute(flags.sysroot)),
    programs: { ...programs, ...bin.programs },
    utilities: UTILITIES,
  };
}

/** Collects the values of a flag that may be given several times. */
export function repeatable(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A flag's whole number. */
export function parseCount(text: string): number {
  return parseFlag(readCount, text);
}

function parseSize(text: string): number {
  return parseFlag(readSize, text);
}

/** Collects the words of a flag's values. */
function moreWords(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...parseFlag(readWords, text)];
}

/** Commander names the flag before a complaint of its own kind. */
function parseFlag<T>(read: (text: string) => T, text: string): T {
  try {
    return read(text);
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

/** Collects a flag's commands, as words. A file's path is one word, even if it has spaces. */
function anotherCommand(text: string, earlier: string[][] = []): string[][] {
  const words = firstBytes(text, 1).length > 0 ? [text] : moreWords(text);
  if (!words[0]) throw new InvalidArgumentError("Give a program.");
  return [...earlier, words];
}

/** Collects repeated `NAME=VALUE` flags into an object. */
function assignments<T>(
  parse: (text: string) => T,
): (text: string, earlier?: Record<string, T>) => Record<string, T> {
  return (text, earlier) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (!name) throw new InvalidArgumentError("Give NAME=VALUE.");
    return { ...earlier, [name]: parse(value) };
  };
}

/** The host files that a command reads, which it must not write over. */
export function inputsOf(
  program: string,
  flags: MachineFlags,
): string[] {
  const { module = [], copy = [], source = [] } = flags;
  return [
    program,
    ...installedBy(flags),
    ...source,
    ...module,
    ...copy.map((rule) => splitCopyRule(rule)[0]),
  ];
}
