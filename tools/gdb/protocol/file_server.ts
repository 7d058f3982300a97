// Lets gdb read the executable and the libraries, with the `vFile` packets. It serves ELF files that
// are in the machine, and never opens one of the host's.

import { isElf } from "../../../abi/elf.ts";
import { EACCES, EBADF, EMFILE, ENOENT } from "../../../abi/errno.ts";
import { S_IFREG } from "../../../abi/fcntl.ts";
import { Directory } from "../../../kernel/fs/directory.ts";
import type { Inode } from "../../../kernel/fs/inode.ts";
import { RegularFile } from "../../../kernel/fs/regular_file.ts";
import { SymbolicLink } from "../../../kernel/fs/symbolic_link.ts";
import type { Kernel } from "../../../kernel/kernel.ts";
import { copyForGdb } from "../symbols/copy_for_gdb.ts";
import { asText, PACKET_SIZE } from "./connection.ts";
import { parseNumber, parseNumbers, parseText } from "./fields.ts";

const MAX_OPEN = 1024;
const MAX_LINKS = 40;
/** The protocol's `struct stat`, which is big-endian. */
const STAT = { length: 64, mode: 8, size: 28 };

/** The files that gdb has open. */
export class FileServer {
  readonly #open = new Map<number, Uint8Array>();
  #opened = 0;

  /** @param find The bytes of the file at a path, if it is to be served. */
  constructor(private readonly find: (path: string) => Uint8Array | undefined) {}

  /** The reply to `vFile:OPERATION:FIELDS`. */
  answer(operation: string, fields: string): string {
    switch (operation) {
      case "setfs":
        return "F0";
      case "open": {
        const [path, flags] = fields.split(",");
        if (parseNumber(flags) !== 0) return failure(EACCES);
        if (this.#open.size === MAX_OPEN) return failure(EMFILE);
        const bytes = this.find(parseText(path));
        if (!bytes) return failure(ENOENT);
        this.#open.set(++this.#opened, copyForGdb(bytes));
        return `F${this.#opened.toString(16)}`;
      }
      case "pread": {
        const [descriptor, length, offset] = parseNumbers(fields, 3);
        const end = offset + Math.min(length, PACKET_SIZE);
        return withData(this.#open.get(descriptor)?.subarray(offset, end));
      }
      case "fstat": {
        const file = this.#open.get(parseNumber(fields));
        const stat = new DataView(new ArrayBuffer(STAT.length));
        stat.setUint32(STAT.mode, S_IFREG | 0o555);
        stat.setBigUint64(STAT.size, BigInt(file?.length ?? 0));
        return withData(file && new Uint8Array(stat.buffer));
      }
      case "close":
        return this.#open.delete(parseNumber(fields)) ? "F0" : failure(EBADF);
      default:
        return "";
    }
  }
}

/** The bytes of the ELF file at a path in the machine. A library is there once it has been looked up. */
export function elfFileAt({ fs, memory }: Kernel, path: string): Uint8Array | undefined {
  const names = path.split("/");
  let inode: Inode | undefined = fs.root;
  for (let links = 0; names.length > 0;) {
    if (!(inode instanceof Directory)) return undefined;
    const folder: Directory = inode;
    const name = names.shift()!;
    // Not `lookup`, which may make an inode, and so change the run.
    inode = name === ".." ? folder.parent : /^\.?$/.test(name) ? folder : folder.entries.get(name);
    if (inode instanceof SymbolicLink && ++links <= MAX_LINKS) {
      names.unshift(...inode.text.split("/"));
      inode = inode.text.startsWith("/") ? fs.root : folder;
    }
  }
  if (!(inode instanceof RegularFile)) return undefined;
  const start = new Uint8Array(4);
  inode.load(start, 0);
  if (!isElf(start)) return undefined;
  if (inode.origin) return inode.origin;
  // With holes, a file that a program has written can be far larger than the host's memory.
  const bytes = new Uint8Array(Math.min(inode.size, memory.ram.bytes.length));
  inode.load(bytes, 0);
  return bytes;
}

function withData(bytes: Uint8Array | undefined): string {
  return bytes ? `F${bytes.length.toString(16)};${asText(bytes)}` : failure(EBADF);
}

/** The protocol has Linux's numbers for these errors. */
function failure(errno: number): string {
  return `F-1,${errno.toString(16)}`;
}
