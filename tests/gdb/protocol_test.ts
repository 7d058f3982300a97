// The stub against a client that is careless or gone.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { seededRandom } from "../../kernel/random.ts";
import { gdbSignal } from "../../tools/gdb/protocol/signal_numbers.ts";
import { DENO_ARGS } from "../support/command.ts";
import { execute, hostTest, outputOf } from "../support/host.ts";
import { signalName } from "../../mod.ts";
import { assertShows, buildProgram, converse, frame, monitor, raw } from "./support.ts";

const hexOf = (text) => raw(text).toHex();

hostTest("packets may be split, damaged, repeated or too long", async (folder) => {
  const { bytes } = await buildProgram(folder, "hot.c");
  converse(bytes, function* () {
    const current = `+${frame("QC2")}`;
    assertMatch(yield raw(frame("qSupported:x").repeat(3)), /^\+\$PacketSize[^$]*$/);
    for (const piece of ["junk$q", "C", "#b"]) assertEquals(yield raw(piece), "");
    assertEquals(yield raw("4"), current);
    assertEquals(yield raw("-"), frame("QC2"));
    assertEquals(yield raw("$qC#00"), "-");
    assertEquals(yield raw(`$qC${frame("qC")}`), `-${current}`);
    assertEquals(yield raw(`$${"m".repeat(70_000)}`), "-");
    assertEquals(yield "QStartNoAckMode", "OK");
    assertEquals(yield raw("$qC#00"), frame("E01"));
    assertEquals(yield raw(frame("qC")), frame("QC2"));
  });
});

hostTest("a malformed packet gets an error, and an unknown one nothing", async (folder) => {
  const { bytes, at } = await buildProgram(folder, "hot.c");
  converse(bytes, function* () {
    const malformed =
      `m m1 mx,1 m0,4 mffffffffffffffff,8 m1,2,3 M${at.sum},2:00 M${at.sum},1:zz M0,1:00
      p p44 P1 P1=00 P44=00000000 Z0 Z2,${at.sum},ffffffff Z2,ffffffffffffffff,4 Hg63 Hgx T63 c1 Cxx vCont;
      vCont;q vCont;c:x qRcmd,1 qXfer:features:read:other:0,1 qXfer:auxv:read:: qXfer:siginfo:read::0,9
      vFile:open:zz,0,0 vFile:pread:1 qGetTLSAddr:63,0,0 QPassSignals:x`;
    for (const packet of malformed.split(/\s+/)) assertEquals(yield packet, "E01", packet);
    for (const packet of ["", "!", "b", "Z9,0,0", "qXfer:x:read::0,1", "vFile:unlink:00", "\xff"]) {
      assertEquals(yield packet, "", packet);
    }
    yield "Hg2";
    assertEquals((yield `m${at.main},ffffffff`).length, 0x10000);
  });
});

hostTest("no packet crashes the stub", async (folder) => {
  const { bytes, at } = await buildProgram(folder, "family.c");
  const starts =
    `? g p P m M Z z H Hg Hc T s bs bc qRcmd, qXfer:threads:read:: qXfer:auxv:read:: vCont;s: vFile:
    vFile:open: vFile:pread: vFile:fstat: vFile:close: qGetTLSAddr: QPassSignals: Z2, Z4, z2, P20= P2=`
      .split(/\s+/);
  const pieces = [
    ...",,,,:;=0123f-",
    at.own,
    at.main,
    "ffffffffffffffff",
    "0000000000000000",
    hexOf("walk 1e400"),
    hexOf("follow 3"),
  ];
  const random = seededRandom(1);
  const pick = (list) => list[random() % list.length];
  let left = 5000;
  // A write may well end the program, and with it the session.
  while (left > 0) {
    converse(bytes, function* () {
      for (let reply = ""; left-- > 0 && !/^[WX]/.test(reply);) {
        const packet = pick(starts) +
          Array.from({ length: random() % 5 }, () => pick(pieces)).join("");
        assert((reply = yield packet) !== undefined, packet);
      }
    });
  }
});

hostTest("only the machine's ELF files are served, and none can be written", async (folder) => {
  const { bytes } = await buildProgram(folder, "hot.c");
  const options = {
    files: { "/notes": "private" },
    links: { "/link": "tmp/../program", "/loop": "loop" },
  };
  converse(bytes, function* () {
    const open = (path, flags = 0) => `vFile:open:${hexOf(path)},${flags},0`;
    for (const path of [`${folder}/a.out`, `/../..${Deno.execPath()}`, "/notes", "/loop", "/tmp"]) {
      assertEquals(yield open(path), "F-1,2", path);
    }
    assertEquals(yield open("/program", 2), "F-1,d");
    assertEquals(yield open("/link"), "F1");
    assertEquals(yield "vFile:pread:1,3,1", "F3;ELF");
    assertEquals(yield "vFile:close:1", "F0");
    assertEquals(yield "vFile:pread:1,3,1", "F-1,9");
  }, { options });
});

hostTest(
  "monitor shows the mappings, a walk into swap, the frames and the segment",
  async (folder) => {
    const { bytes, at } = await buildProgram(folder, "family.c");
    const { monitor: shown } = converse(bytes, function* () {
      yield `Z0,${at.half},2`;
      yield "c";
      const lines = [
        "mappings",
        `walk 0x${at.half}`,
        `walk 0x${at._IO_2_1_stdout_}`,
        "walk 0",
        "walk x",
        "walk",
        "mappings 9",
        "frames",
        "ipc",
        "x",
      ];
      for (const line of lines) assertEquals(yield monitor(line), "OK");
    }, { options: { resident: 4 } });
    assertShows(
      shown,
      /0x10000-0x\w+ r-xp the program's code/,
      "rw-s segment 0",
      "is in the program's code (r-xp)\nlevel 2: entry 0 ",
      /level 0: .* -A-UX-RV frame \d+\nphysical address 0x/,
      /level 0: .* swap slot \d+\n/,
      "0x0 of pid 2 is not mapped",
      "give a number",
      "usage: monitor walk ADDRESS",
      "there is no Thread 9 now",
      /pid 2, pages: \d+/,
      /segment 0: .*4096 bytes, shm_nattch 1/,
      'there is no command "x"',
    );
  },
);

hostTest("gdb has each signal by its name", async () => {
  const table = await outputOf("gdb-multiarch", [
    "-nx",
    "-batch",
    "-iex",
    "set debuginfod enabled off",
    "-ex",
    "info signals",
  ]);
  // The list is in the order of gdb's numbers, from 1.
  const names = ["0", ...table.match(/^SIG\w+/gm)];
  for (let signal = 1; signal <= 64; signal++) {
    const name = signal < 32 ? signalName(signal) : `SIG${signal}`;
    if (name !== "SIGSTKFLT") assertEquals(names[gdbSignal(signal)], name);
  }
});

hostTest(
  "kernlet ends when gdb goes away from an endless loop, having written only packets",
  async (folder) => {
    await buildProgram(folder, "hot.c");
    const input = frame("QStartNoAckMode") + frame("c");
    const args = [...DENO_ARGS, "run", "--gdb", "a.out", "for ever"];
    const { code, stdout, stderr } = await execute(Deno.execPath(), args, { cwd: folder, input });
    assertEquals([code, stdout.replaceAll("+", ""), stderr], [0, frame("OK"), ""]);
  },
);
