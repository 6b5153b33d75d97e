// The feedback view: selecting a syllable or a pattern, and playing it from the attempt and from the model audio.

import { decode, play, resumeContext } from "./player.js";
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

  const clipsOf = (button) => [
    ...(button.dataset.play === "model" ? [] : [attemptClip(button.dataset)]),
    ...(button.dataset.play === "you" ? [] : [modelClip(button.closest("[data-word]").dataset)]),
  ];

  const loadPanelOf = panelLoader(root);
  let lastPressed;

  root.addEventListener("click", async ({ target }) => {
    const practise = target.closest("[data-practise-word]");
    if (practise) onPractise(practise).catch(showError);
    const filter = target.closest("[data-filter]");
    if (filter) markOnly(root, filter);
    const button = target.closest("[data-play], .piece");
    if (!button) return;
    lastPressed = button;
    if (!button.dataset.play && !panelOf(button)) {
      resumeContext(); // The gesture is over by the time the panel has come.
      await loadPanelOf(button).catch(showError);
      if (lastPressed !== button || !panelOf(button)) return;
    }
    const sources = button.dataset.play ? [button] : selectPiece(root, button);
    if (sources.length) play(button, ...sources.flatMap(clipsOf)).catch(showError);
  });

  connectArrowKeys([...root.querySelectorAll(".piece")]);
  drawModelPitch(root, model).catch((error) => {
    // The learner's pitch contour is still drawn, and the Listen button shows the error when it is pressed.
    if (!(error instanceof RequestError)) throw error;
  });
}

const panelOf = (piece) => document.getElementById(piece.getAttribute("aria-controls"));

/** A function that fetches the batch of a long passage's panels that a piece belongs to. */
function panelLoader(root) {
  const batches = new Map();
  return async (piece) => {
    const word = [...root.querySelectorAll("[data-marked] > .word")].indexOf(piece.closest(".word"));
    const start = word - (word % root.dataset.batch);
    const load = async () => {
      const html = await request(`${root.dataset.advice}start=${start}`, "text");
      root.querySelector("[data-under-line]").insertAdjacentHTML("beforeend", html); // The server's own template.
    };
    if (!batches.has(start)) batches.set(start, once(load));
    piece.ariaBusy = "true";
    await batches.get(start)().finally(() => (piece.ariaBusy = null));
  };
}

function bytesOf({ audio, audioBase64 }) {
  if (audio) return request(audio, "arrayBuffer");
  return Uint8Array.from(atob(audioBase64), (character) => character.charCodeAt(0)).buffer;
}

/** Open a piece's panel and return its play buttons. In a passage, a second tap closes it. */
function selectPiece(root, piece) {
  const underLine = root.querySelector("[data-under-line]");
  const closes = underLine && piece.ariaExpanded === "true";
  const chosen = panelOf(piece);
  const top = piece.getBoundingClientRect().top;
  for (const other of root.querySelectorAll('.piece[aria-expanded="true"]')) other.ariaExpanded = "false";
  for (const panel of chosen.parentElement.children) panel.hidden = panel !== chosen;
  if (underLine) underLine.hidden = true;
  if (closes) return [];
  piece.ariaExpanded = "true";
  if (underLine) {
    lastOnLine(piece.closest(".word")).after(underLine);
    underLine.hidden = false;
    scrollBy(0, piece.getBoundingClientRect().top - top); // The panel that closed may have been above it.
  }
  (underLine ?? chosen).scrollIntoView({ block: "nearest" });
  if (underLine) piece.scrollIntoView({ block: "nearest" });
  return [...chosen.querySelectorAll("[data-play]")];
}

function lastOnLine(word) {
  const { bottom } = word.getBoundingClientRect();
  const onLine = [...word.parentElement.children].filter((each) => !each.hidden && each.getBoundingClientRect().top < bottom - 1);
  return onLine.at(-1);
}

/** Leave the marks on one pattern's words only, or on all words if `filter` names no pattern. */
function markOnly(root, filter) {
  const phone = filter.dataset.filter;
  for (const other of root.querySelectorAll("[data-filter]")) other.ariaPressed = other === filter;
  for (const piece of root.querySelectorAll(".piece")) {
    const isShown = Boolean(piece.dataset.patterns?.split(" ").includes(phone));
    piece.classList.toggle("picked", isShown);
    piece.classList.toggle("muted", Boolean(phone) && !isShown);
  }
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
