// shmat: where a segment goes, what it allows, and what the call changes.

import { CONSTANTS, NULL, PAGE, SHMLBA } from "../calls/constants.ts";
import { load, store } from "../calls/memory.ts";
import { getpid, now } from "../calls/processes.ts";
import { freeSpace, newSegment, segments, shmat, shmdt } from "../calls/segments.ts";
import { type Case, linux, posix } from "../case.ts";
import { expectSince } from "./shared_steps.ts";

const { SHM_RDONLY, SHM_REMAP, SHM_RND } = CONSTANTS;

/** The cases on a successful `shmat`. */
export const SHMAT_CASES: readonly Case[] = [
  posix("shmat-null-address", "With a null address, the kernel picks one that is free.", (t) => {
    const first = t.let("first", shmat(newSegment(), NULL, 0));
    const second = t.let("second", shmat(newSegment(), NULL, 0));
    t.expect(second, "!=", first);
    t.do(store(first, 1));
    t.do(store(second, 2));
    t.expect(load(first), "==", 1);
  }),
  linux("shmat-null-aligned", "The address that the kernel picks is a multiple of SHMLBA.", (t) => {
    t.repeat(3, () => {
      const view = t.let("view", shmat(newSegment(1), NULL, 0));
      t.expect(view.modulo(SHMLBA), "==", 0);
    });
  }),
  posix("shmat-given-address", "Without SHM_RND, the address is used as given.", (t) => {
    const id = t.let("id", newSegment());
    const spot = t.let("spot", freeSpace());
    t.expect(shmat(id, spot.plus(SHMLBA), 0), "==", spot.plus(SHMLBA));
  }),
  posix("shmat-rounds-down", "SHM_RND rounds the address down to a multiple of SHMLBA.", (t) => {
    const id = t.let("id", newSegment());
    const spot = t.let("spot", freeSpace());
    t.expect(shmat(id, spot.plus(1), SHM_RND), "==", spot);
    t.do(shmdt(spot));
    t.expect(shmat(id, spot.plus(SHMLBA).minus(1), SHM_RND), "==", spot);
  }),
  posix("shmat-rounds-nothing", "SHM_RND leaves a multiple of SHMLBA as it is.", (t) => {
    const id = t.let("id", newSegment());
    const spot = t.let("spot", freeSpace());
    t.expect(shmat(id, spot.plus(SHMLBA), SHM_RND), "==", spot.plus(SHMLBA));
  }),
  posix("shmat-shares", "Processes that attach one segment see each other's stores.", (t) => {
    const id = t.let("id", newSegment());
    const child = t.fork("child", () => {
      const theirs = t.let("theirs", shmat(id, NULL, 0));
      t.await(load(theirs), 1);
      t.do(store(theirs.plus(1), 2));
    });
    const ours = t.let("ours", shmat(id, NULL, 0));
    t.do(store(ours, 1));
    t.wait(child);
    t.expect(load(ours.plus(1)), "==", 2);
  }),
  posix(
    "shmat-whole-segment",
    "Each page of a segment is attached, and has its own bytes.",
    (t) => {
      const view = t.let("view", shmat(newSegment(PAGE.times(3)), NULL, 0));
      const lastBytes = [PAGE, PAGE.times(2), PAGE.times(3)].map((end) => view.plus(end).minus(1));
      lastBytes.forEach((address, page) => t.do(store(address, page + 1)));
      lastBytes.forEach((address, page) => t.expect(load(address), "==", page + 1));
    },
  ),
  linux("shmat-whole-pages", "An attachment ends with the page that holds its last byte.", (t) => {
    const id = t.let("id", newSegment(PAGE.plus(1)));
    const view = t.let("view", shmat(id, freeSpace(), 0));
    t.expect(load(view.plus(PAGE.times(2)).minus(1)), "==", 0);
    t.faults(load(view.plus(PAGE.times(2))));
  }),
  posix("shmat-read-only", "A store through a SHM_RDONLY attachment raises SIGSEGV.", (t) => {
    const view = t.let("view", shmat(newSegment(), NULL, SHM_RDONLY));
    t.expect(load(view), "==", 0);
    t.faults(store(view, 1));
  }),
  posix("shmat-read-only-sees", "A SHM_RDONLY attachment sees the stores of others.", (t) => {
    const id = t.let("id", newSegment());
    const view = t.let("view", shmat(id, NULL, SHM_RDONLY));
    t.expect(load(view), "==", 0);
    t.wait(t.fork("child", () => t.do(store(t.let("writable", shmat(id, NULL, 0)), 7))));
    t.expect(load(view), "==", 7);
  }),
  posix("shmat-counts", "shmat adds one to shm_nattch.", (t) => {
    const id = t.let("id", newSegment());
    t.do(shmat(id, NULL, 0));
    t.expect(segments.status(id).nattch, "==", 1);
  }),
  posix("shmat-sets-atime", "shmat sets shm_atime to the current time.", (t) => {
    const id = t.let("id", newSegment());
    const start = t.let("start", now());
    t.do(shmat(id, NULL, 0));
    expectSince(t, segments.status(id).atime, start);
  }),
  linux("shmat-sets-lpid", "shmat sets shm_lpid to the caller's pid.", (t) => {
    const id = t.let("id", newSegment());
    t.do(shmat(id, NULL, 0));
    t.expect(segments.status(id).lpid, "==", getpid());
  }),
  linux("shmat-twice-aliases", "Two attachments of a segment in one process are aliases.", (t) => {
    const id = t.let("id", newSegment());
    const first = t.let("first", shmat(id, NULL, 0));
    const second = t.let("second", shmat(id, NULL, 0));
    t.expect(second, "!=", first);
    t.do(store(first, 42));
    t.expect(load(second), "==", 42);
  }),
  linux("shmat-twice-counts", "Each attachment in one process counts in shm_nattch.", (t) => {
    const id = t.let("id", newSegment());
    t.repeat(2, () => t.do(shmat(id, NULL, 0)));
    t.expect(segments.status(id).nattch, "==", 2);
  }),
  linux("shmat-remap", "SHM_REMAP replaces what was mapped at the address.", (t) => {
    const old = t.let("old", newSegment());
    const view = t.let("view", shmat(old, NULL, 0));
    t.do(store(view, 1));
    t.expect(shmat(newSegment(), view, SHM_REMAP), "==", view);
    t.expect(load(view), "==", 0);
    t.expect(segments.status(old).nattch, "==", 0);
  }),
  linux("shmat-adjacent", "An attachment may start where another ends.", (t) => {
    const id = t.let("id", newSegment(SHMLBA));
    const middle = t.let("middle", shmat(id, freeSpace().plus(SHMLBA), 0));
    t.expect(shmat(id, middle.minus(SHMLBA), 0), "==", middle.minus(SHMLBA));
    t.expect(shmat(id, middle.plus(SHMLBA), 0), "==", middle.plus(SHMLBA));
  }),
];
