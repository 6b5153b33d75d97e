// The editor for the syllable boundaries of a reference recording.

import { connectClips, audioLoader } from "./clips.js";
import { play } from "./player.js";
import { errorReporter } from "./requests.js";

const MIN_SYLLABLE_SECONDS = 0.04;

const root = document.querySelector("[data-timing]");
const showError = errorReporter(document);
const sound = audioLoader(root.dataset.audio);
const marks = [...root.querySelectorAll(".mark")];
const drawings = root.querySelectorAll("[data-syllable]");
const buttons = document.querySelectorAll("[data-play-syllable]");
const [first, last] = [+marks[0].min, +marks[0].max];
const startsSyllable = (mark) => mark.classList.contains("start");
const syllables = marks.filter(startsSyllable).map((start) => ({ start, end: marks[marks.indexOf(start) + 1] }));

/** A moved boundary pushes its neighbours along, so that the order holds and no syllable vanishes. */
function pushNeighbours(moved) {
  const gapAfter = (index) => (startsSyllable(marks[index]) ? MIN_SYLLABLE_SECONDS : 0);
  const pushForward = (from) => {
    for (let index = from + 1; index < marks.length; index++) {
      marks[index].value = Math.max(marks[index].value, +marks[index - 1].value + gapAfter(index - 1));
    }
  };
  const pushBack = (from) => {
    for (let index = from - 1; index >= 0; index--) {
      marks[index].value = Math.min(marks[index].value, marks[index + 1].value - gapAfter(index));
    }
  };
  pushForward(moved);
  pushBack(moved);
  // Marks that were pushed against an end of the recording push back.
  pushForward(0);
  pushBack(marks.length - 1);
}

function draw() {
  const percentOf = (mark) => (100 * (mark.value - first)) / (last - first);
  syllables.forEach(({ start, end }, index) => {
    const [box, label] = drawings[index].children;
    box.setAttribute("x", `${percentOf(start)}%`);
    box.setAttribute("width", `${percentOf(end) - percentOf(start)}%`);
    label.setAttribute("x", `${(percentOf(start) + percentOf(end)) / 2}%`);
  });
}

marks.forEach((mark, index) =>
  mark.addEventListener("input", () => {
    pushNeighbours(index);
    draw();
  }),
);

syllables.forEach(({ start, end }, index) => {
  const clip = async () => ({ buffer: await sound(), start: +start.value, end: +end.value, margin: 0 });
  const hear = () => {
    drawings[index].scrollIntoView({ block: "nearest", inline: "nearest" });
    play(buttons[index], clip).catch(showError);
  };
  for (const element of [buttons[index], drawings[index]]) element.addEventListener("click", hear);
});

// After a refused save, the marks return to where the teacher had put them.
const draft = JSON.parse(root.dataset.draft);
if (draft.length === marks.length) marks.forEach((mark, index) => (mark.value = draft[index]));
draw();

connectClips(document, showError);
drawings[0].scrollIntoView({ block: "nearest", inline: "center" });
