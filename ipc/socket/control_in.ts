// The control messages that `sendmsg` takes: descriptors to pass on, and credentials to claim.

import { EBADF, EINVAL, EPERM, ESRCH } from "../../abi/errno.ts";
import { SOL_SOCKET } from "../../abi/socket.ts";
import {
  controlMessages,
  INT,
  SCM_CREDENTIALS,
  SCM_MAX_FD,
  SCM_RIGHTS,
  UCRED,
  type Ucred,
} from "../../abi/socket_structs.ts";
import type { OpenFile } from "../../kernel/fs/open_file.ts";
import { type Ids, isRoot, NO_ID } from "../../kernel/process/credentials.ts";
import { INIT_PID } from "../../kernel/process/process.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { refuse } from "../../kernel/traps/refusal.ts";

/** The most bytes of control messages in one call: Linux's `optmem_max`. */
export const MAX_CONTROL: number = 128 * 1024;

/** What the control messages of one call ask for. */
export interface Control {
  readonly files: OpenFile[];
  credentials?: Ucred;
}

/** Reads and checks control messages, or gives a negated errno. */
export function parseControl(thread: Thread, bytes: Uint8Array): Control | number {
  const control: Control = { files: [] };
  for (const { level, type, data, isWhole } of controlMessages(bytes)) {
    if (!isWhole) return -EINVAL;
    if (level !== SOL_SOCKET) continue;
    const add = type === SCM_RIGHTS ? addFiles : type === SCM_CREDENTIALS ? claim : undefined;
    const error = add ? add(thread, data, control) : -EINVAL;
    if (error) return error;
  }
  return control;
}

function addFiles({ kernel, files }: Thread, data: Uint8Array, control: Control): number {
  kernel.footprint?.reads(files.descriptors.name);
  if (control.files.length + Math.floor(data.length / INT.size) > SCM_MAX_FD) return -EINVAL;
  for (const { value } of INT.decodeAll(data)) {
    const file = files.descriptor(value)?.file;
    if (!file) return -EBADF;
    control.files.push(file);
  }
  return 0;
}

function claim(thread: Thread, data: Uint8Array, control: Control): number {
  if (data.length !== UCRED.size) return -EINVAL;
  const { pid, uid, gid } = control.credentials = UCRED.decode(data);
  if (uid === NO_ID || gid === NO_ID) return -EINVAL;
  const { credentials, kernel } = thread;
  if (isRoot(credentials)) return pid === INIT_PID || kernel.threads.has(pid) ? 0 : -ESRCH;
  const isAmong = (id: number, ids: Ids): boolean => Object.values(ids).includes(id);
  const isOwn = pid === thread.pid && isAmong(uid, credentials.uid) &&
    isAmong(gid, credentials.gid);
  return isOwn ? 0 : refuse(thread, EPERM, "only root may send credentials other than its own");
}
