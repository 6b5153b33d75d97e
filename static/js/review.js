// Reviewing one attempt. The single keys work only while the words have the focus, so they never get in the way of typing.

import { storedSound } from "./clips.js";
import { play } from "./player.js";
import { post, reportIn } from "./requests.js";
import { SpokenComment } from "./spoken-comment.js";

const SCORE_STEP = 5;

const form = document.querySelector("[data-review]");
const part = (name) => form.querySelector(`[data-${name}]`);
const report = reportIn(form);
const announce = (text) => (part("said").textContent = text);
const recording = form.dataset.audio && storedSound(form.dataset.audio);
const spoken = part("spoken") && new SpokenComment(part("spoken"), { maxSeconds: form.dataset.maxSeconds, report, announce });
const words = Array.from(form.querySelectorAll("[data-word]"), (root) => ({
  root,
  button: root.querySelector("button"),
  verdict: root.querySelector("select"),
}));
let current;

function hear(button, span = {}) {
  if (recording) play(button, async () => ({ buffer: await recording(), ...span })).catch(report);
}

/** Only the current word is a stop for the Tab key. */
function makeCurrent(word) {
  current = word;
  for (const each of words) each.button.tabIndex = each.verdict.tabIndex = each === word ? 0 : -1;
}

function showVerdict({ root, verdict }) {
  for (const { value, selected } of verdict.options) root.classList.toggle(value, selected);
  root.querySelector("[data-was]").hidden = verdict.value === root.dataset.machine;
}

function judge(place) {
  if (!current) return;
  current.verdict.selectedIndex = place;
  showVerdict(current);
  announce(`${current.button.textContent}: ${current.verdict.selectedOptions[0].text}`);
}

function move(step) {
  const forwards = current?.root.parentElement.dir === "rtl" ? -1 : 1;
  words[words.indexOf(current) + step * forwards]?.button.focus();
}

function changeScore(step) {
  const { score } = form.elements;
  score.value = Math.min(100, Math.max(0, Number(score.value) + step));
  announce(score.value);
}

function nextMark() {
  const { mark } = form.elements;
  if (!mark) return;
  mark.selectedIndex = (mark.selectedIndex + 1) % mark.options.length;
  announce(mark.selectedOptions[0].text);
}

const KEYS = {
  arrowleft: () => move(-1),
  arrowright: () => move(1),
  arrowup: () => changeScore(SCORE_STEP),
  arrowdown: () => changeScore(-SCORE_STEP),
  ...Object.fromEntries([1, 2, 3, 4].map((digit) => [digit, () => judge(digit - 1)])),
  p: () => part("whole")?.click(),
  c: () => form.elements.comment.focus(),
  r: () => spoken?.toggle(),
  e: nextMark,
  s: () => part("skip").click(),
  enter: () => form.requestSubmit(part("save")),
};

part("keys").addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const isOwnKey = key === "enter" ? !event.target.matches("[data-start]") : key.startsWith("arrow") && event.target.matches("select");
  if (event.ctrlKey || event.metaKey || event.altKey || isOwnKey || !(key in KEYS)) return;
  event.preventDefault();
  // A held Enter would otherwise confirm attempt after attempt unheard.
  if (!event.repeat || key.startsWith("arrow")) KEYS[key]();
});

form.elements.comment.addEventListener("keydown", (event) => {
  if (event.key === "Escape") (current?.button ?? part("whole"))?.focus();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) KEYS.enter();
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = event.submitter ?? part("save");
  if (form.querySelector("[data-sending]")) return;
  button.setAttribute("aria-busy", (button.dataset.sending = "true"));
  try {
    const extra = { stay: button.name === "stay", ...(await spoken?.fields()) };
    location.assign(await post(form.getAttribute("action"), "json", form, extra));
  } catch (error) {
    report(error);
  } finally {
    button.removeAttribute("aria-busy");
    delete button.dataset.sending;
  }
});

part("whole")?.addEventListener("click", ({ currentTarget }) => hear(currentTarget));
for (const word of words) {
  const { start, end } = word.button.dataset;
  word.button.addEventListener("click", () => hear(word.button, { start: +start, end: +end }));
  word.verdict.addEventListener("change", () => showVerdict(word));
  word.root.addEventListener("focusin", () => makeCurrent(word));
}
const first = words.find(({ verdict }) => verdict.value !== "good") ?? words[0];
(first?.button ?? part("whole"))?.focus();
