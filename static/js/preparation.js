// Polls the preparation state of a lesson's items, and updates their badges.

import { request } from "./requests.js";

const POLL_MS = 1000;

const unfinished = () => document.querySelectorAll('[data-stage="waiting"], [data-stage="working"]');

while (unfinished().length) {
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  // The server may be restarting, after which it takes the work up again.
  const states = await request(document.querySelector("[data-preparation]").dataset.preparation, "json").catch(() => null);
  for (const badge of states ? unfinished() : []) {
    const { stage = "gone", percent = 0 } = states[badge.dataset.item] ?? {};
    badge.dataset.stage = stage;
    badge.querySelector("progress").value = percent;
  }
}
document.querySelector("[data-while-preparing]")?.remove();
