// Stored recordings, each fetched once.

import { decode, play } from "./player.js";
import { once, request } from "./requests.js";

/** An async function that gives the decoded sound at `url`. */
export const storedSound = (url) => once(async () => decode(await request(url, "arrayBuffer")));

/** Connect each button inside `root` that plays a whole recording. */
export function connectClips(root, report) {
  for (const button of root.querySelectorAll("[data-hear]")) {
    const sound = storedSound(button.dataset.hear);
    button.addEventListener("click", () => play(button, async () => ({ buffer: await sound() })).catch(report));
  }
}
