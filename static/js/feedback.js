// Tapping a result: choosing a syllable, and hearing it in both voices.

import { decode, play } from "./player.js";
import { once, request, RequestFailure } from "./requests.js";

/** `onPractise(button)` opens a word of the result by itself. */
export function connectFeedback(root, model, report, onPractise) {
  const recording = once(async () => decode(await bytesOf(root.dataset)));

  const yours = ({ start, end }) => async () => ({ buffer: await recording(), start: start && +start, end: end && +end });

  const models = ({ word, syllable }) => async () => {
    const [buffer, words] = await Promise.all([model.normal(), model.words()]);
    const found = words[word];
    if (!found || found.span[0] === found.span[1]) return { buffer };
    // Where the two readings split the word differently, only the whole word is sure to match.
    const pieces = root.querySelectorAll(`[data-panel][data-word="${word}"]`).length;
    const [start, end] = (pieces === found.syllables.length && found.syllables[syllable]) || found.span;
    return { buffer, start, end };
  };

  const clipOf = (button) =>
    button.dataset.play === "you" ? yours(button.dataset) : models(button.closest("[data-panel]").dataset);

  root.addEventListener("click", ({ target }) => {
    const practise = target.closest("[data-practise-word]");
    if (practise) onPractise(practise).catch(report);
    const button = target.closest("[data-play], .piece");
    if (!button) return;
    const sources = button.dataset.play ? [button] : choose(root, button).querySelectorAll("[data-play]");
    play(button, ...Array.from(sources, clipOf)).catch(report);
  });

  connectArrowKeys([...root.querySelectorAll(".piece")]);
  drawModelPitch(root, model).catch((error) => {
    // The learner's own line still stands, and the Listen button names the cause when it is pressed.
    if (!(error instanceof RequestFailure)) throw error;
  });
}

function bytesOf({ audio, audioBase64 }) {
  if (audio) return request(audio, "arrayBuffer");
  return Uint8Array.from(atob(audioBase64), (character) => character.charCodeAt(0)).buffer;
}

function choose(root, piece) {
  const chosen = document.getElementById(piece.getAttribute("aria-controls"));
  for (const other of root.querySelectorAll(".piece")) other.setAttribute("aria-expanded", other === piece);
  for (const panel of root.querySelectorAll("[data-panel]")) panel.hidden = panel !== chosen;
  chosen.scrollIntoView({ block: "nearest" });
  return chosen;
}

/** The sentence is one stop for the Tab key, and the arrow keys move inside it. */
function connectArrowKeys(pieces) {
  const offer = (current) => pieces.forEach((piece) => (piece.tabIndex = piece === current ? 0 : -1));
  offer(pieces.find((piece) => piece.getAttribute("aria-expanded") === "true") ?? pieces[0]);
  pieces.forEach((piece, place) => {
    piece.addEventListener("focus", () => offer(piece));
    piece.addEventListener("keydown", (event) => {
      const onward = piece.closest("[dir]").dir === "rtl" ? -1 : 1;
      const places = { ArrowRight: place + onward, ArrowLeft: place - onward, Home: 0, End: pieces.length - 1 };
      if (!(event.key in places)) return;
      event.preventDefault();
      pieces[places[event.key]]?.focus();
    });
  });
}

async function drawModelPitch(root, model) {
  const paths = root.querySelectorAll("[data-model-pitch]");
  if (!paths.length) return;
  const words = await model.words();
  for (const path of paths) path.setAttribute("d", words[path.dataset.modelPitch]?.pitch ?? "");
}
