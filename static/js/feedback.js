// The feedback view: selecting a syllable, and playing it from the attempt and from the model audio.

import { decode, play } from "./player.js";
import { once, request, RequestError } from "./requests.js";

/** `onPractise(button)` opens a word of the result by itself. */
export function connectFeedback(root, model, showError, onPractise) {
  const recording = once(async () => decode(await bytesOf(root.dataset)));

  const attemptClip = ({ start, end }) => async () => ({ buffer: await recording(), start: start && +start, end: end && +end });

  const modelClip = ({ word, syllable }) => async () => {
    const [buffer, words] = await Promise.all([model.normal(), model.words()]);
    const found = words[word];
    if (!found || found.span[0] === found.span[1]) return { buffer };
    // Where the two readings split the word differently, only the whole word is sure to match.
    const pieces = root.querySelectorAll(`[data-panel][data-word="${word}"]`).length;
    const [start, end] = (pieces === found.syllables.length && found.syllables[syllable]) || found.span;
    return { buffer, start, end };
  };

  const clipOf = (button) =>
    button.dataset.play === "you" ? attemptClip(button.dataset) : modelClip(button.closest("[data-panel]").dataset);

  root.addEventListener("click", ({ target }) => {
    const practise = target.closest("[data-practise-word]");
    if (practise) onPractise(practise).catch(showError);
    const button = target.closest("[data-play], .piece");
    if (!button) return;
    const sources = button.dataset.play ? [button] : selectPiece(root, button).querySelectorAll("[data-play]");
    play(button, ...Array.from(sources, clipOf)).catch(showError);
  });

  connectArrowKeys([...root.querySelectorAll(".piece")]);
  drawModelPitch(root, model).catch((error) => {
    // The learner's pitch contour is still drawn, and the Listen button shows the error when it is pressed.
    if (!(error instanceof RequestError)) throw error;
  });
}

function bytesOf({ audio, audioBase64 }) {
  if (audio) return request(audio, "arrayBuffer");
  return Uint8Array.from(atob(audioBase64), (character) => character.charCodeAt(0)).buffer;
}

function selectPiece(root, piece) {
  const chosen = document.getElementById(piece.getAttribute("aria-controls"));
  for (const other of root.querySelectorAll(".piece")) other.setAttribute("aria-expanded", other === piece);
  for (const panel of root.querySelectorAll("[data-panel]")) panel.hidden = panel !== chosen;
  chosen.scrollIntoView({ block: "nearest" });
  return chosen;
}

/** Roving tabindex: the sentence is one tab stop, and the arrow keys move inside it. */
function connectArrowKeys(pieces) {
  const setTabStop = (current) => pieces.forEach((piece) => (piece.tabIndex = piece === current ? 0 : -1));
  setTabStop(pieces.find((piece) => piece.getAttribute("aria-expanded") === "true") ?? pieces[0]);
  pieces.forEach((piece, index) => {
    piece.addEventListener("focus", () => setTabStop(piece));
    piece.addEventListener("keydown", (event) => {
      const forward = piece.closest("[dir]").dir === "rtl" ? -1 : 1;
      const targets = { ArrowRight: index + forward, ArrowLeft: index - forward, Home: 0, End: pieces.length - 1 };
      if (!(event.key in targets)) return;
      event.preventDefault();
      pieces[targets[event.key]]?.focus();
    });
  });
}

async function drawModelPitch(root, model) {
  const paths = root.querySelectorAll("[data-model-pitch]");
  if (!paths.length) return;
  const words = await model.words();
  for (const path of paths) path.setAttribute("d", words[path.dataset.modelPitch]?.pitch ?? "");
}
