/// <reference lib="dom" />
// The script of the sandbox's frame. It starts the worker, and passes on what that says.

import type { Job, Reply } from "../protocol.ts";

addEventListener("message", ({ data, ports: [page] }: MessageEvent<{ code: string; job: Job }>) => {
  const worker = new Worker(
    URL.createObjectURL(new Blob([data.code], { type: "text/javascript" })),
  );
  worker.onmessage = ({ data }) => page.postMessage(String(data));
  worker.onerror = (event) => {
    event.preventDefault();
    const reply: Reply = {
      result: { error: `the worker failed: ${event.message ?? "it cannot start"}` },
    };
    page.postMessage(JSON.stringify(reply));
  };
  // The page asks whether this frame's process is still alive.
  page.onmessage = () => page.postMessage("");
  worker.postMessage(data.job);
}, { once: true });
