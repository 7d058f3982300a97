import { EACCES, EINVAL, EPERM } from "../../../abi/errno.ts";
import {
  AT_FDCWD,
  AT_REMOVEDIR,
  AT_SYMLINK_NOFOLLOW,
  O_CLOEXEC,
  O_CREAT,
  O_DIRECTORY,
  O_RDONLY,
  O_TRUNC,
  O_WRONLY,
  S_IFIFO,
} from "../../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../../abi/mman.ts";
import { toOsString } from "../../../abi/os_string.ts";
import { DIRENT, STAT, type Stat, TIMESPEC, type Timespec } from "../../../abi/structs.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { inputBytes, inputString, output } from "./pointee.ts";

/**
 * Everything that is done with a path, and the library functions built on it.
 *
 * @internal
 */
export class FileSys extends BaseSys {
  /** Opens a file and returns its descriptor. */
  open(path: string, flags: number = O_RDONLY, mode: number = 0o666): Operation<number> {
    return this.call("openat", AT_FDCWD, inputString(path), flags, mode);
  }

  /** Fills `stat` with what a file is. */
  stat(path: string, stat: Partial<Stat> | number): Operation<number> {
    return this.call("newfstatat", AT_FDCWD, inputString(path), output(STAT, stat), 0);
  }

  /** `stat`, but of a symbolic link itself. */
  lstat(path: string, stat: Partial<Stat> | number): Operation<number> {
    return this.call(
      "newfstatat",
      AT_FDCWD,
      inputString(path),
      output(STAT, stat),
      AT_SYMLINK_NOFOLLOW,
    );
  }

  /** Gives a file another name. */
  link(path: string, newPath: string): Operation<number> {
    return this.call("linkat", AT_FDCWD, inputString(path), AT_FDCWD, inputString(newPath), 0);
  }

  /** Makes `path` a symbolic link to `target`. */
  symlink(target: string, path: string): Operation<number> {
    return this.call("symlinkat", inputString(target), AT_FDCWD, inputString(path));
  }

  /** What a symbolic link says. */
  readlink(path: string): Operation<string | -1> {
    return this.steps(function* () {
      const bytes = yield* this.fetch(
        PAGE_SIZE,
        (buffer) => this.call("readlinkat", AT_FDCWD, inputString(path), buffer, buffer.size),
      );
      return bytes === -1 ? -1 : toOsString(bytes);
    });
  }

  /** Makes a named pipe. */
  mkfifo(path: string, mode: number = 0o666): Operation<number> {
    return this.call("mknodat", AT_FDCWD, inputString(path), S_IFIFO | mode, 0);
  }

  /** Sets a file's length. */
  truncate(path: string, length: number): Operation<number> {
    return this.call("truncate", inputString(path), length);
  }

  /** Sets the times of a file's last access and last change. The default for both is now. */
  utimens(
    path: string,
    times?: readonly [accessed: Timespec, modified: Timespec],
  ): Operation<number> {
    const both = times ? inputBytes(times.flatMap((time) => TIMESPEC.append([], time))) : 0;
    return this.call("utimensat", AT_FDCWD, inputString(path), both, 0);
  }

  /** Makes a file with no name, and returns its descriptor. `name` only labels it. */
  memfd_create(name: string, flags: number = 0): Operation<number> {
    return this.call("memfd_create", inputString(name), flags);
  }

  /** Checks that the real user has `R_OK`, `W_OK` or `X_OK`. */
  access(path: string, wanted: number): Operation<number> {
    return this.call("faccessat", AT_FDCWD, inputString(path), wanted);
  }

  /** Sets a file's permission bits. */
  chmod(path: string, mode: number): Operation<number> {
    return this.call("fchmodat", AT_FDCWD, inputString(path), mode);
  }

  /** Sets a file's owner and group; -1 leaves one as it is. */
  chown(path: string, uid: number, gid: number): Operation<number> {
    return this.call("fchownat", AT_FDCWD, inputString(path), uid, gid, 0);
  }

  /** Makes a folder. */
  mkdir(path: string, mode: number = 0o777): Operation<number> {
    return this.call("mkdirat", AT_FDCWD, inputString(path), mode);
  }

  /** Removes an empty folder. */
  rmdir(path: string): Operation<number> {
    return this.call("unlinkat", AT_FDCWD, inputString(path), AT_REMOVEDIR);
  }

  /** Removes a file's name. The file lasts while it is open or mapped. */
  unlink(path: string): Operation<number> {
    return this.call("unlinkat", AT_FDCWD, inputString(path), 0);
  }

  /** Moves a file or folder, replacing what has the new name. */
  rename(path: string, newPath: string): Operation<number> {
    return this.call("renameat2", AT_FDCWD, inputString(path), AT_FDCWD, inputString(newPath), 0);
  }

  /** Changes the working folder. */
  chdir(path: string): Operation<number> {
    return this.call("chdir", inputString(path));
  }

  /** The working folder's path. */
  getcwd(): Operation<string | -1> {
    return this.steps(function* () {
      const bytes = yield* this.fetch(
        PAGE_SIZE,
        (buffer) => this.call("getcwd", buffer, buffer.size),
      );
      return bytes === -1 ? -1 : cString(bytes);
    });
  }

  /** Sets the bits that new files do not get, and returns the old ones. */
  umask(mask: number): Operation<number> {
    return this.syscall("umask", mask);
  }

  /** A whole file, as UTF-8 text. */
  readFile(path: string): Operation<string | -1> {
    return this.withFile(path, O_RDONLY, (descriptor) => this.runtime.sys.readAll(descriptor));
  }

  /** Creates or replaces a file. Returns the number of bytes. */
  writeFile(path: string, data: string | Uint8Array): Operation<number> {
    return this.withFile(
      path,
      O_WRONLY | O_CREAT | O_TRUNC,
      (descriptor) => this.runtime.sys.writeAll(descriptor, data),
    );
  }

  /** The names in a folder, without `.` and `..`. */
  readdir(path: string): Operation<string[] | -1> {
    return this.withFile(path, O_DIRECTORY, (descriptor) =>
      this.steps(function* () {
        for (const names: string[] = [];;) {
          let bytes = yield* this.fetch(PAGE_SIZE, (buffer) =>
            this.call("getdents64", descriptor, buffer, buffer.size));
          if (bytes === -1) {
            return -1;
          }
          if (bytes.length === 0) {
            return names.filter((name) =>
              name !== "." && name !== ".."
            );
          }
          while (bytes.length > DIRENT.size) {
            names.push(cString(bytes.subarray(DIRENT.size)));
            // After an injected result, the buffer may hold anything.
            bytes = bytes.subarray(DIRENT.decode(bytes).length || bytes.length);
          }
        }
      }));
  }

  /** Opens POSIX shared memory: the file `name` in `/dev/shm`, closed at `execve`. */
  shm_open(name: string, flags: number, mode: number = 0o600): Operation<number> {
    return this.withShmPath(name, (path) => this.open(path, flags | O_CLOEXEC, mode));
  }

  /** Removes the name of POSIX shared memory. */
  shm_unlink(name: string): Operation<number> {
    return this.withShmPath(name, (path) =>
      this.steps(function* () {
        const result = yield* this.unlink(path);
        // POSIX has no EPERM here, though the sticky folder gives it.
        if (result < 0 && this.errno === EPERM) this.errno = EACCES;
        return result;
      }));
  }

  /** An IPC key made from a file's identity and the low 8 bits of `project`. */
  ftok(path: string, project: number): Operation<number> {
    return this.steps(function* () {
      const stat = { dev: 0, ino: 0 };
      if ((yield* this.stat(path, stat)) < 0) return -1;
      return (project << 24) | ((stat.dev & 0xff) << 16) | (stat.ino & 0xffff);
    });
  }

  private withFile<T>(
    path: string,
    flags: number,
    use: (descriptor: number) => Operation<T>,
  ): Operation<T | -1> {
    return this.steps(function* () {
      const descriptor = yield* this.open(path, flags);
      if (descriptor < 0) return -1;
      const result = yield* use(descriptor);
      // A disk reports a write's failure as late as this.
      const isLost = (yield* this.runtime.sys.close(descriptor)) < 0 && flags & O_WRONLY;
      return isLost ? -1 : result;
    });
  }

  private withShmPath(name: string, use: (path: string) => Operation<number>): Operation<number> {
    return this.steps(function* () {
      if (/^\/*[^/]+$/.test(name)) return yield* use(`/dev/shm/${name}`);
      this.errno = EINVAL;
      return -1;
    });
  }
}

function cString(bytes: Uint8Array): string {
  return toOsString(bytes.subarray(0, bytes.indexOf(0)));
}
