// Constants of `prctl`, priorities and scheduling policies.

export {};
