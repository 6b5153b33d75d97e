// Buttons that play an example word with text-to-speech.

import { play } from "./player.js";
import { errorReporter } from "./requests.js";
import { ttsClips } from "./tts.js";

const clipOf = ttsClips(document.querySelector("[data-voice]"));

for (const button of document.querySelectorAll("[data-say]")) {
  button.addEventListener("click", () => play(button, clipOf(button.dataset.say)).catch(errorReporter(document)));
}
