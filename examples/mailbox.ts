// A module that adds two syscalls: a mailbox that holds one number.
//
//   kernlet run --module examples/mailbox.ts my.ts

import { EAGAIN, EINTR, EINVAL, type ModuleParts } from "kernlet";

/** `mail_put(value)` fills the mailbox, and `mail_take()` waits until it can empty it. */
export default function (): ModuleParts {
  const box: { value?: number } = {};
  return {
    syscalls: {
      mail_put: {
        number: 500,
        args: { value: "int" },
        handler(caller, value): number {
          if (value < 0) return -EINVAL;
          if (box.value !== undefined) return -EAGAIN;
          box.value = value;
          caller.wake(box);
          return 0;
        },
      },
      mail_take: {
        number: 501,
        transientErrors: [EINTR],
        *handler(caller): Generator<unknown, number, never> {
          while (box.value === undefined) {
            if (!(yield* caller.sleep(box, "mail"))) return -EINTR;
          }
          const { value } = box;
          box.value = undefined;
          return value;
        },
      },
    },
  };
}
