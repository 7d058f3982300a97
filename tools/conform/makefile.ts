// The Makefile of an exported suite. It keeps to what every make and shell can do.

import type { Case } from "./case.ts";

/** A Makefile that builds and runs the programs of these cases. */
export function makefile(cases: readonly Case[]): string {
  return `# Conformance tests, written by kernlet conform export.
#
#   make          builds them; set CC, CFLAGS, LDFLAGS and LDLIBS for your system
#   make check    runs them, each as "$(RUN) ./PROGRAM"
#   make clean    removes the programs

CFLAGS ?= -Wall -Wextra

PROGRAMS = ${cases.map(({ name }) => `\\\n\t${name}`).join(" ")}

all: $(PROGRAMS)

.c:
\t$(CC) $(CFLAGS) -o $@ $< $(LDFLAGS) $(LDLIBS)

# A program passes only if it says so and exits with 0. A skip is counted by itself.
check: all
\t@passed=0; failures=0; skipped=0; unlike=0; failed=; \\
\tfor program in $(PROGRAMS); do \\
\t  output=$$($(RUN) ./$$program); status=$$?; \\
\t  printf '%s\\n' "$$output"; \\
\t  case $$status:$$output in \\
\t    0:*"not ok 1 - "*" # TODO "*) unlike=$$((unlike + 1)); continue;; \\
\t    0:*"not ok 1 - "*) ;; \\
\t    0:*"ok 1 - "*" # SKIP "*) skipped=$$((skipped + 1)); continue;; \\
\t    0:*"ok 1 - "*) passed=$$((passed + 1)); continue;; \\
\t  esac; \\
\t  failures=$$((failures + 1)); failed="$$failed $$program"; \\
\tdone; \\
\techo "# failed:$\${failed:- none}"; \\
\tsummary="# $$passed passed, $$failures failed, $$skipped skipped"; \\
\ttest $$unlike = 0 || summary="$$summary, $$unlike where Linux differs from POSIX"; \\
\techo "$$summary"; \\
\ttest -z "$$failed"

clean:
\trm -f $(PROGRAMS)

.PHONY: all check clean
`;
}
