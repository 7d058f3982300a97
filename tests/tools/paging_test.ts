// kernlet paging, --stats and the flags of swap, through the real command.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { inFolder, kernlet, ROOT, script } from "../support/command.ts";

Deno.test("paging gives a table, CSV and a plot, with a module's policy beside the others", () =>
  inFolder({}, async (folder) => {
    const { code, stdout } = await kernlet([
      ...["paging", "--module", `${ROOT}/examples/aging.ts`, "--replace", "fifo,module"],
      ...["--resident", "3..4", "--csv", "all runs.csv", "--plot", "plot.svg", "belady"],
    ], folder);
    assertEquals([code, ...stdout.split("\n")], [
      0,
      "frames  fifo  module",
      "     3     9      10",
      "     4    10      10",
      "Belady's anomaly: fifo has more faults with 4 frames than with 3",
      "",
    ]);
    assertEquals(Deno.readTextFileSync(`${folder}/all runs.csv`).split("\n").slice(0, 2), [
      "resident,policy,pageFaults,majorFaults,evictions,swapIns,swapOuts,caveat",
      "3,fifo,9,4,6,4,4,",
    ]);
    assertEquals(Deno.readTextFileSync(`${folder}/plot.svg`).match(/<polyline/g).length, 4);
  }));

Deno.test("a run that ends otherwise is marked and left out of the plot, and a title stays text", () =>
  inFolder({}, async (folder) => {
    const args = ["paging", "--replace", "lru", "--resident", "1,2", "--plot", "p.svg", "cow"];
    const { stdout } = await kernlet([...args, "--", "<script>&"], folder);
    assertMatch(stdout, /^ +1 +\(1\) \d+\n +2 +\d+\n\(1\) a process ran out of memory\n$/m);
    const plot = Deno.readTextFileSync(`${folder}/p.svg`);
    assertMatch(plot, /<polyline points="\d+,\d+" /);
    assertStringIncludes(plot, "cow &#60;script&#62;&#38;");
  }));

Deno.test("every run of paging gets all of the input", () =>
  inFolder(
    { "a.ts": script('return (yield* sys.readAll(0)) === "text" ? 0 : 1;') },
    async (folder) => {
      const { runs } = JSON.parse(
        (await kernlet(["paging", "--json", "a.ts"], folder, "text")).stdout,
      );
      assert(runs.length >= 5);
      assertEquals(runs.filter(({ failure }) => failure), []);
    },
  ));

Deno.test("CSV can go to standard output, and says where optimal had to guess", () => {
  const body = `const usage = {};
    const start = yield* sys.mmap(0, 99 * 4096, k.PROT_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
    for (let index = 0; index < 15; index++) yield* sys.load8(start + index % 5 * 4096);
    yield* sys.getrusage(k.RUSAGE_SELF, usage);
    for (let index = 0; index < 9; index++) yield* sys.load8(start + (usage.majflt + index) * 4096);`;
  return inFolder({ "a.ts": script(body) }, async (folder) => {
    const args = ["paging", "--resident", "4", "--replace", "optimal", "--csv", "-", "a.ts"];
    assertMatch(
      (await kernlet(args, folder)).stdout,
      /^resident,.*\n4,optimal,[\d,]+"fewer faults may be.*"\n$/,
    );
  });
});

Deno.test("bad sizes, policies and files are refused", async () => {
  const cases = [
    [["--resident", "8..2"], /FIRST\.\.LAST/],
    [["--resident", "1..99999999999"], /at most 256 sizes/],
    [["--resident", "0"], /resident must be/],
    [["--replace", "fifo,mru"], /unknown policy "mru"/],
    [["--replace", "module"], /no module has a replacement policy/],
    [["--csv", "/dev/stdout"], /cannot write \/dev\/stdout/],
    [["--plot", "plot.png"], /a plot is SVG/],
  ];
  await Promise.all(cases.map(async ([flags, message]) => {
    const { code, stderr } = await kernlet(["paging", ...flags, "belady"]);
    assertEquals(code, 125);
    assertMatch(stderr, message);
  }));
});

Deno.test("--json always has statistics, and --stats has a column for each process", async () => {
  const { statistics } = JSON.parse((await kernlet(["run", "--json", "cow"])).stdout);
  for (const name of ["pageFaults", "majorFaults", "swapIns", "swapOuts", "tlbHits", "tlbMisses"]) {
    assertEquals(typeof statistics[name], "number");
  }
  const { stderr } = await kernlet(["run", "--stats", "cow"]);
  assertMatch(
    stderr,
    /^ +in all +pid 2 +pid 3\npage faults +5 +3 +2\n {2}copy-on-write +1 +0 +1\n/,
  );
});

Deno.test("with swap, a copied file may be larger than RAM, and its run replays", () =>
  inFolder({ big: "x".repeat(300_000) }, async (folder) => {
    const flags = ["--memory", "128K", "--swap", "1M", "--copy", "big:/big", "--save", "run.json"];
    assertEquals(
      (await kernlet(["run", ...flags, "wc", "--", "-c", "/big"], folder)).stdout,
      "300000 /big\n",
    );
    assertEquals((await kernlet(["replay", "run.json"], folder)).stdout, "300000 /big\n");
  }));
