// The worker in which the machine runs. It does one job, so no script meets what another has left.

import { KernelPanic, UsageError } from "../../../mod.ts";
import { textOf } from "../../../userland/script/stack_trace.ts";
import type { Job, Reply, Result } from "../protocol.ts";
import { captureConsole, confine } from "./confine.ts";
import { marksIn } from "./marks.ts";
import { perform } from "./perform.ts";
import { ProgressMeter } from "./progress_meter.ts";

const post = postMessage.bind(globalThis) as (text: string) => void;
const send = (reply: Reply): void => post(JSON.stringify(reply));

addEventListener("message", async ({ data: job }: MessageEvent<Job>) => {
  confine();
  const logged = captureConsole();
  const meter = new ProgressMeter(job.files.name, (progress) => send({ progress }));
  const result = await perform(job, meter).catch((error) => failure(error, job));
  send({ result: { ...result, logged: logged() } });
}, { once: true });

function failure(thrown: unknown, { files }: Job): Result {
  const error = thrown instanceof UsageError
    ? thrown.message
    : thrown instanceof KernelPanic
    ? `kernel panic: ${thrown.message}`
    : `the kernel threw ${textOf(thrown)}`;
  return { error, marks: marksIn([error], files.name) };
}
