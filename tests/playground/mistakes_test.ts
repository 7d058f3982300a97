// A script's mistakes are marked at their lines, in the command's words.

import { assertEquals, assertMatch } from "@std/assert";
import { playgroundTest } from "./support.ts";

/** Each has the line that must be marked, which ends with `//`, and what must be said. */
const MISTAKES = {
  "bad syntax": ["const a = (1 +; //", /readonly.ts:5: SyntaxError: Unexpected token$/],
  "a name declared twice": [
    "let a = 1;\nlet a = 2; //\nsys.argv[a];",
    /:6: SyntaxError: .*already/,
  ],
  "a forgotten yield*": ["sys.getpid(); //", /:5: a sys call does nothing without yield\*/],
  "a helper without yield*": [
    "function* greet() { yield* sys.print(); }\ngreet(); //",
    /:6: greet\(…\) does nothing without yield\*/,
  ],
  "a method that sys lacks": ["yield* sys.shmatt(1); //", /:5: .*the nearest is sys.shmat$/],
  "an exception": [
    "const fail = () => {\nthrow new Error('<b>bold</b>'); //\n};\nfail();",
    /uncaught exception.*Error: <b>bold<\/b>/s,
  ],
  "a deadlock": ["yield* sys.pause(); //", /deadlock/],
  "a misspelt import": [
    '}\nimport { SHM_READONLY } from "kernlet"; //\nSHM_READONLY; {',
    /:6: "kernlet" has no export SHM_READONLY; the nearest is SHM_RDONLY/,
  ],
  "another import": ['}\nimport "node:fs"; //\n{', /:6: cannot import "node:fs"; .* kernlet,/],
  "an exception at the top level": ["}\nnull.a; //\n{", /:6: TypeError/],
};

playgroundTest("mistakes in the playground", {
  async "each is marked"(user) {
    for (const [name, [body, words]] of Object.entries(MISTAKES)) {
      await user.write(
        `type Gone = {\n  a: number;\n};\nexport default function* (sys: any) {\n${body}\n}`,
      );
      await user.press("Run");
      assertEquals(await user.marked(), [body.match(/.*\/\/$/m)[0]], name);
      assertMatch(await user.page.locator(".results").textContent(), words);
    }
    await user.write("// nothing");
    await user.press("Run");
    assertMatch(await user.complaint(), /has no default export/);
  },

  async "sys is completed with its signatures, and a constant brings its import"(user) {
    const { page, page: { keyboard } } = user;
    const pick = async (typed, name) => {
      await keyboard.type(typed);
      await page.locator(".editor").getByRole("option", { name }).first().click();
    };
    await user.write('import { type Sys } from "kernlet";\n');
    await keyboard.type("sys.shmat");
    assertMatch(
      await page.locator(".cm-completionInfo").textContent(),
      /^shmat\(id: number, address: number = 0, .*\): Operation<number>\s+Attaches a segment/,
    );
    await pick("", "shmat");
    await pick("(SHM_RDO", "SHM_RDONLY = 4096");
    await pick(" | SHM_RDO", "SHM_RDONLY");
    assertEquals(
      await user.text(),
      'import { SHM_RDONLY, type Sys } from "kernlet";\nsys.shmat(SHM_RDONLY | SHM_RDONLY)',
    );
  },
});
