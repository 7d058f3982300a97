// The Makefile of an exported suite. It keeps to what every make and shell can do.

import type { Case } from "./case.ts";

/** A Makefile that builds and runs the programs of these cases. */
export function makefile(cases: readonly Case[]): string {
  return `# Conformance tests, written by kernlet conform export.
#
#   make          builds them; set CC, CFLAGS and LDFLAGS for your system
#   make check    runs them, each as "$(RUN) ./PROGRAM"
#   make clean    removes the programs

CFLAGS ?= -Wall -Wextra

PROGRAMS = ${cases.map(({ name }) => `\\\n\t${name}`).join(" ")}

all: $(PROGRAMS)

.c:
\t$(CC) $(CFLAGS) -o $@ $< $(LDFLAGS)

check: all
\t@failed=; \\
\tfor program in $(PROGRAMS); do $(RUN) ./$$program || failed="$$failed $$program"; done; \\
\techo "# failed:$\${failed:- none}"; \\
\ttest -z "$$failed"

clean:
\trm -f $(PROGRAMS)

.PHONY: all check clean
`;
}
