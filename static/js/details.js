// Entry point of the details page, which plays an attempt and its reference word by word.

import { audioLoader } from "./clips.js";
import { connectModelAudio } from "./model-audio.js";
import { play } from "./player.js";
import { errorReporter } from "./requests.js";

const root = document.querySelector("[data-comparison]");

function connect() {
  const showError = errorReporter(root);
  const { reference, attempt } = root.dataset;
  const sounds = {
    reference: reference === "model" ? connectModelAudio(root, showError).normal : audioLoader(reference),
    attempt: audioLoader(attempt),
  };
  const clip = (source, start, end) => async () => ({ buffer: await sounds[source](), start, end });

  function clipsOf({ play: source, spans }) {
    if (!spans) return [clip(source)];
    const [start, end, saidStart, saidEnd] = spans.split(" ").map(Number);
    return [clip("reference", start, end), ...(saidEnd > saidStart ? [clip("attempt", saidStart, saidEnd)] : [])];
  }

  for (const button of root.querySelectorAll("[data-play]")) {
    button.addEventListener("click", () => play(button, ...clipsOf(button.dataset)).catch(showError));
  }
}

if (root) connect();
