// A worker of a campaign. Its first message says which campaign, and each later one is a job.

import type { Job } from "./batch.ts";
import { type Campaign, performSlice } from "./campaign.ts";
import { type CampaignSpec, makeCampaign } from "./spec.ts";
import type { Reply } from "./workers.ts";

const scope = self as unknown as Worker;
let campaign: Campaign<unknown>;

async function answer(message: CampaignSpec | { job: Job }): Promise<Reply> {
  if ("job" in message) return performSlice(campaign, message.job);
  ({ campaign } = await makeCampaign(message));
  return "ready";
}

scope.onmessage = async ({ data }) => {
  const reply = await answer(data).catch(({ name, message }: Error) => ({
    error: { name, message },
  }));
  scope.postMessage(reply);
};
