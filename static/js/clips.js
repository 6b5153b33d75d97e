// Stored recordings, each fetched once.

import { decode, play } from "./player.js";
import { once, request } from "./requests.js";

/** An async function that gives the decoded sound at `url`. */
export const storedSound = (url) => once(async () => decode(await request(url, "arrayBuffer")));

/** Connect each button inside `root` that plays a recording, from `data-start` to `data-end` if it has them. */
export function connectClips(root, report) {
  for (const button of root.querySelectorAll("[data-hear]")) {
    const sound = storedSound(button.dataset.hear);
    const { start, end } = button.dataset;
    const clip = async () => ({ buffer: await sound(), start: start && +start, end: end && +end });
    button.addEventListener("click", () => play(button, clip).catch(report));
  }
}
