// Playback of stored recordings, each of which is fetched and decoded once.

import { decode, play } from "./player.js";
import { once, request } from "./requests.js";

/** A memoised async function that returns the AudioBuffer of `url`. */
export const audioLoader = (url) => once(async () => decode(await request(url, "arrayBuffer")));

/** Connect each button inside `root` that plays a recording, from `data-start` to `data-end` if it has them. */
export function connectClips(root, showError) {
  for (const button of root.querySelectorAll("[data-clip-url]")) {
    const sound = audioLoader(button.dataset.clipUrl);
    const { start, end } = button.dataset;
    const clip = async () => ({ buffer: await sound(), start: start && +start, end: end && +end });
    button.addEventListener("click", () => play(button, clip).catch(showError));
  }
}
