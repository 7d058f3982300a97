// What stands in place of a result until there is one.

import type { VNode } from "preact";

/** @param props.onRun Set while the editor holds the first example as it came. */
export function Welcome({ onRun }: { onRun?: () => void }): VNode {
  return (
    <>
      {onRun && (
        <section class="welcome lesson">
          <h2>What if you write to memory that you attached read-only?</h2>
          <p>
            <code>shmat</code>{" "}
            maps a shared segment into a process. In this script the parent attaches one and stores
            42. Its child attaches the same segment with{" "}
            <code>SHM_RDONLY</code>, reads the 42, and then tries to store.
          </p>
          <p>
            A store is not a system call, so the kernel is not asked. The hardware looks the address
            up in the child's page table, and finds an entry with no W (write) bit. You will see
            that walk, level by level.
          </p>
          <button type="button" class="primary" onClick={onRun}>Run it, and see the fault</button>
        </section>
      )}
      <section class="welcome">
        <dl>
          <dt>Run</dt>
          <dd>runs the program once. You can then step through every call and page fault.</dd>
          <dt>Sweep</dt>
          <dd>
            makes each system call fail in turn, to find the errors that go unchecked. Try it on
            {" "}
            <code>unchecked-shmat</code>.
          </dd>
          <dt>Explore</dt>
          <dd>
            tries other orders of the processes, to find races and deadlocks. Try it on{" "}
            <code>lost-update</code>.
          </dd>
        </dl>
        <p>
          A script is TypeScript. Each system call, load and store is a method of{" "}
          <code>sys</code>, with <code>yield*</code>{" "}
          before it. For C, drop a static riscv64 executable on this page, together with its source
          files.
        </p>
      </section>
    </>
  );
}
