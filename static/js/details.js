// Hearing an attempt beside its reference.

import { storedSound } from "./clips.js";
import { connectModel } from "./model.js";
import { play } from "./player.js";
import { reportIn } from "./requests.js";

const root = document.querySelector("[data-comparison]");

function connect() {
  const report = reportIn(root);
  const { reference, attempt } = root.dataset;
  const sounds = {
    reference: reference === "model" ? connectModel(root, report).normal : storedSound(reference),
    attempt: storedSound(attempt),
  };
  const clip = (whose, start, end) => async () => ({ buffer: await sounds[whose](), start, end });

  function clipsOf({ play: whose, spans }) {
    if (!spans) return [clip(whose)];
    const [start, end, saidStart, saidEnd] = spans.split(" ").map(Number);
    return [clip("reference", start, end), ...(saidEnd > saidStart ? [clip("attempt", saidStart, saidEnd)] : [])];
  }

  for (const button of root.querySelectorAll("[data-play]")) {
    button.addEventListener("click", () => play(button, ...clipsOf(button.dataset)).catch(report));
  }
}

if (root) connect();
