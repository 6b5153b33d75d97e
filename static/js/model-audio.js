// The model audio of a prompt: the teacher's reference recording, or else text-to-speech.

import { decode, play } from "./player.js";
import { once, post } from "./requests.js";

/** Connect the Listen and Slow buttons inside `root`. `showError` shows a failure. */
export function connectModelAudio(root, showError) {
  const form = root.querySelector("[data-prompt]");
  const reading = (slow) => once(async () => decode(await post("/model/audio", "arrayBuffer", form, { slow })));
  const model = { normal: reading(false), slow: reading(true), words: once(() => post("/model/words", "json", form)) };
  for (const button of root.querySelectorAll("[data-listen]")) {
    const clip = async () => ({ buffer: await model[button.dataset.listen]() });
    button.addEventListener("click", () => play(button, clip).catch(showError));
  }
  return model;
}
