// Small pieces that every panel uses. What comes from a run only ever becomes text, never markup.

import type { ComponentChildren, VNode } from "preact";
import { useScene } from "../scene.ts";

interface Holder {
  children: ComponentChildren;
}

/** A titled region. */
export function Panel({ title, name, children }: Holder & { title: string; name: string }): VNode {
  return (
    <section class={`panel ${name}`} aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** A paragraph of lesser weight. */
export function Hint({ children }: Holder): VNode {
  return <p class="muted">{children}</p>;
}

/** Says that something is left out. */
export function Notice({ children }: Holder): VNode {
  return <p class="notice" role="note">{children}</p>;
}

/** A link to a step; or only its contents, if the page has no such step. */
export function StepLink(
  { step, children, class: name }: Holder & { step: number | undefined; class?: string },
): VNode {
  const { run, session } = useScene();
  if (step === undefined) return <span class={name}>{children}</span>;
  const follow = (event: MouseEvent): void => {
    event.preventDefault();
    session.jumpTo(step);
    // On a narrow screen, what has changed may be far below.
    const panel = document.querySelector(".viewer .event")!;
    if (panel.getBoundingClientRect().top > innerHeight) panel.scrollIntoView();
  };
  return (
    <a
      class={name}
      href={`#event-${run.steps[step].number}`}
      aria-current={step === session.index || undefined}
      onClick={follow}
    >
      {children}
    </a>
  );
}
