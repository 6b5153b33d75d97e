// A teacher moves the marks between a recording's syllables.

import { connectClips, storedSound } from "./clips.js";
import { play } from "./player.js";
import { reportIn } from "./requests.js";

const SHORTEST_SECONDS = 0.04;

const root = document.querySelector("[data-timing]");
const report = reportIn(document);
const sound = storedSound(root.dataset.audio);
const marks = [...root.querySelectorAll(".mark")];
const drawings = root.querySelectorAll("[data-syllable]");
const buttons = document.querySelectorAll("[data-play-syllable]");
const [first, last] = [+marks[0].min, +marks[0].max];
const startsSyllable = (mark) => mark.classList.contains("start");
const syllables = marks.filter(startsSyllable).map((start) => ({ start, end: marks[marks.indexOf(start) + 1] }));

/** A mark pushes its neighbours along, so that the order holds and no syllable vanishes. */
function makeRoom(moved) {
  const gapAfter = (place) => (startsSyllable(marks[place]) ? SHORTEST_SECONDS : 0);
  const pushOn = (from) => {
    for (let place = from + 1; place < marks.length; place++) {
      marks[place].value = Math.max(marks[place].value, +marks[place - 1].value + gapAfter(place - 1));
    }
  };
  const pushBack = (from) => {
    for (let place = from - 1; place >= 0; place--) {
      marks[place].value = Math.min(marks[place].value, marks[place + 1].value - gapAfter(place));
    }
  };
  pushOn(moved);
  pushBack(moved);
  // Marks that were pushed against an end of the recording push back.
  pushOn(0);
  pushBack(marks.length - 1);
}

function draw() {
  const across = (mark) => (100 * (mark.value - first)) / (last - first);
  syllables.forEach(({ start, end }, place) => {
    const [box, label] = drawings[place].children;
    box.setAttribute("x", `${across(start)}%`);
    box.setAttribute("width", `${across(end) - across(start)}%`);
    label.setAttribute("x", `${(across(start) + across(end)) / 2}%`);
  });
}

marks.forEach((mark, place) =>
  mark.addEventListener("input", () => {
    makeRoom(place);
    draw();
  }),
);

syllables.forEach(({ start, end }, place) => {
  const clip = async () => ({ buffer: await sound(), start: +start.value, end: +end.value, margin: 0 });
  const hear = () => {
    drawings[place].scrollIntoView({ block: "nearest", inline: "nearest" });
    play(buttons[place], clip).catch(report);
  };
  for (const element of [buttons[place], drawings[place]]) element.addEventListener("click", hear);
});

// After a refused save, the marks return to where the teacher had put them.
const draft = JSON.parse(root.dataset.draft);
if (draft.length === marks.length) marks.forEach((mark, place) => (mark.value = draft[place]));
draw();

connectClips(document, report);
drawings[0].scrollIntoView({ block: "nearest", inline: "center" });
