# The conformance kit that needs no libc, written by kernlet conform export --no-libc.
#
#   make          builds the runner, conform; set CC, CFLAGS and LDFLAGS for your system
#   make check    runs it, as "$(RUN) ./conform $(CASES)"
#   make clean    removes it

CFLAGS ?= -Os -Wall -Wextra
BARE = -nostdlib -nostdinc -ffreestanding -fno-stack-protector -static

conform: runner.c port.h library.h named.h case.h calls.h cases.h
	$(CC) $(BARE) $(CFLAGS) -o $@ runner.c $(LDFLAGS)

check: conform
	$(RUN) ./conform $(CASES)

clean:
	rm -f conform

.PHONY: check clean
