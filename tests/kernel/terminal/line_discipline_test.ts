// Random keys under random settings bring the same reads, echo and signals as on the host's Linux.
// `-- --cases=N` tries more.

import { assertEquals } from "@std/assert";
import * as k from "kernlet";
import { Runner } from "../../../machine/runner.ts";
import { Dice } from "../../differential/dice.ts";
import { build, HOST_CC, hostTest, outputOf, Unavailable } from "../../support/host.ts";

const CASES = Number(Deno.args.join().match(/--cases=(\d+)/)?.[1] ?? 300);
const KEYS = [
  ..."aaab Z_.;\t\t\n\r\0\x01\x03\x04\x08\x11\x12\x15\x16\x17\x1a\x1c\x7f\x7f\x7f",
  "é",
  "€",
];
const encode = (text) => [...new TextEncoder().encode(text)];

function generate(seed) {
  const dice = new Dice(seed);
  const flags = (often, seldom) =>
    [...often.map((flag) => dice.flag(flag, 85)), ...seldom.map((flag) => dice.flag(flag, 12))]
      .reduce((all, flag) => all | flag);
  const text = (most, from) =>
    encode(Array.from({ length: dice.below(most) }, () => dice.pick(from)).join(""));
  const settings = {
    iflag: flags([k.ICRNL, k.IXON, k.IUTF8], [k.INLCR, k.IGNCR, k.ISTRIP, k.IUCLC]),
    // Without ONLCR and ONLRET, Linux erases a tab by a column that a newline has left behind.
    oflag: k.OPOST | k.ONLCR | flags([0], [k.OLCUC, k.ONOCR, k.XTABS]),
    lflag: flags([k.ISIG, k.ICANON, k.IEXTEN, k.ECHO, k.ECHOE, k.ECHOK, k.ECHOCTL, k.ECHOKE], [
      k.ECHONL,
      k.NOFLSH,
    ]),
    eol: dice.flag(encode(";")[0], 30),
  };
  // Linux changes the case of Latin-1 letters too, which spoils UTF-8. kernlet leaves those alone.
  const changesCase = settings.iflag & k.IUCLC || settings.oflag & k.OLCUC;
  const keys = text(40, KEYS).filter((key) => key < 0x80 || !changesCase);
  return { settings, prompt: text(12, [..."ab $\t\r\n\b", "é"]), keys };
}

/** What `type_keys.c` prints for a case. */
function typeOnKernlet({ settings, prompt, keys }) {
  let shown = "";
  // The host's terminal would add the carriage returns.
  const onOutput = (_, bytes) =>
    shown += bytes.toHex().replace(/../g, (byte) => byte === "0a" ? "0d0a" : byte);
  const unsent = [...keys];
  const keyboard = {
    act: ({ isIdle }) => isIdle ? { keys: Uint8Array.of(unsent.shift()), elapsed: 1e9 } : undefined,
  };
  const results = [];
  const signals = [k.SIGINT, k.SIGQUIT, k.SIGTSTP];
  new Runner({ tty: true, memory: 2 ** 20, onOutput }).run(
    function* (sys) {
      const usual = {};
      yield* sys.tcgetattr(0, usual);
      yield* sys.tcsetattr(0, k.TCSANOW, { ...usual, ...settings });
      yield* sys.fcntl(0, k.F_SETFL, k.O_NONBLOCK);
      yield* sys.sigprocmask(k.SIG_BLOCK, signals);
      yield* sys.writeAll(1, Uint8Array.from(prompt));
      results.push(shown);
      while (unsent.length > 0) {
        shown = "";
        yield* sys.sleep(500);
        let result = "";
        for (let got; (got = yield* sys.readBytes(0, 5)) !== -1;) result += `read:${got.toHex()}`;
        const signal = yield* sys.sigtimedwait(signals, {}, { sec: 0, nsec: 0 });
        results.push(`${result}/${shown}${signal > 0 ? `!${signal}` : ""}`);
      }
    },
    ["script"],
    { keyboard },
  );
  return results.join(" ");
}

hostTest(
  `${CASES} runs of random keys are taken as the host's Linux takes them`,
  async (folder) => {
    if (Deno.build.os !== "linux") throw new Unavailable("the host is not Linux");
    const program = await build(HOST_CC, folder, "-w", `${import.meta.dirname}/type_keys.c`);
    const cases = Array.from({ length: CASES }, (_, seed) => generate(seed));
    const input = cases.flatMap(({ settings, prompt, keys }) => [
      ...Object.values(settings),
      ...[prompt, keys].flatMap((bytes) => [bytes.length, ...bytes]),
    ]).join(" ");
    const expected = (await outputOf(program, [], { input })).split("\n");
    cases.forEach((one, seed) => {
      const labelled = (line) =>
        line.split(" ").map((result, at) => `${one.keys[at - 1]?.toString(16)}: ${result}`);
      assertEquals(
        labelled(typeOnKernlet(one)),
        labelled(expected[seed]),
        `seed ${seed}: ${JSON.stringify(one.settings)}`,
      );
    });
  },
);
