// Example words that speak when they are pressed.

import { play } from "./player.js";
import { reportIn } from "./requests.js";
import { voice } from "./voice.js";

const clipOf = voice(document.querySelector("[data-voice]"));

for (const button of document.querySelectorAll("[data-say]")) {
  button.addEventListener("click", () => play(button, clipOf(button.dataset.say)).catch(reportIn(document)));
}
