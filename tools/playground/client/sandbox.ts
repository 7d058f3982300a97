// Runs a job in a worker, inside a sandboxed frame. The frame has no origin, so a script cannot
// reach the site's storage. A browser that gives it a process of its own also keeps the page alive
// when a script uses up JavaScript's memory.

import type { Content } from "../content.ts";
import type { Job, Progress, Reply, Result } from "../protocol.ts";

/** Milliseconds between two questions whether the frame is alive, and how many may go unanswered. */
const [PING_PERIOD, MAX_UNANSWERED] = [500, 16];
const CRASHED =
  "the browser has ended the run, most likely because the script took too much of JavaScript's memory";

/** Starts a job. The function that it returns ends the job at once, and then nothing more is heard. */
export function startJob(
  job: Job,
  { sandbox, worker }: Content,
  onProgress: (progress: Progress) => void,
  onResult: (result: Result) => void,
): () => void {
  const { port1: port, port2: framesPort } = new MessageChannel();
  const frame = document.createElement("iframe");
  let unanswered = 0;
  const timer = setInterval(() => {
    if (++unanswered > MAX_UNANSWERED) finish({ error: CRASHED });
    else port.postMessage("");
  }, PING_PERIOD);

  function stop(): void {
    clearInterval(timer);
    port.onmessage = null;
    port.close();
    frame.remove();
  }

  function finish(result: Result): void {
    stop();
    onResult(result);
  }

  port.onmessage = ({ data }: MessageEvent<string>) => {
    unanswered = 0;
    if (data === "") return;
    const reply = readReply(data);
    if ("progress" in reply) onProgress(reply.progress);
    else finish(reply.result);
  };
  frame.hidden = true;
  frame.sandbox.add("allow-scripts");
  frame.srcdoc = `<script>${sandbox}</script>`;
  frame.onload = () => frame.contentWindow!.postMessage({ code: worker, job }, "*", [framesPort]);
  document.body.append(frame);
  return stop;
}

function readReply(text: string): Reply {
  try {
    const { progress, result } = JSON.parse(text);
    if (progress || result) return progress ? { progress } : { result };
  } catch {
    // Only a script that has changed JavaScript's own objects can bring this about.
  }
  return { result: { error: "the script has garbled the worker's answer" } };
}
