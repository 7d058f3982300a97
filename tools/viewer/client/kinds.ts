/** How each kind of event is shown. Each has a shape of its own, so colour is never needed. */
export const KINDS = {
  call: { symbol: "●", label: "call" },
  error: { symbol: "⊘", label: "failed call" },
  wait: { symbol: "◐", label: "wait" },
  fault: { symbol: "◇", label: "page fault" },
  eviction: { symbol: "↓", label: "eviction" },
  "swap-in": { symbol: "↑", label: "swap-in" },
  refused: { symbol: "✕", label: "refused access" },
  signal: { symbol: "▲", label: "signal" },
  injection: { symbol: "★", label: "injected fault" },
  preemption: { symbol: "↯", label: "preemption" },
  switch: { symbol: "→", label: "switch" },
  exit: { symbol: "■", label: "exit" },
  stop: { symbol: "‖", label: "stop" },
  sharing: { symbol: "○", label: "shared access" },
} as const;

/** A kind of event, as the reader tells them apart. */
export type Kind = keyof typeof KINDS;

/** How a start-up is shown while it is folded away. */
export const START_UP = { symbol: "▸", label: "start-up" } as const;
