// Entry point of the review page. Shortcuts apply only while the word list has the focus, so typing is unaffected.

import { keepInReach } from "./bottom-bar.js";
import { audioLoader } from "./clips.js";
import { play } from "./player.js";
import { post, errorReporter } from "./requests.js";
import { SpokenComment } from "./spoken-comment.js";

const SCORE_STEP = 5;

const form = document.querySelector("[data-review]");
const element = (name) => form.querySelector(`[data-${name}]`);
const showError = errorReporter(form);
const announce = (text) => (element("announcement").textContent = text);
const recording = form.dataset.audio && audioLoader(form.dataset.audio);
const spoken = element("spoken") && new SpokenComment(element("spoken"), { maxSeconds: form.dataset.maxSeconds, showError, announce });
const words = Array.from(form.querySelectorAll("[data-word]"), (root) => ({
  root,
  button: root.querySelector("button"),
  verdict: root.querySelector("select"),
}));
let current;

function playSpan(button, span = {}) {
  if (recording) play(button, async () => ({ buffer: await recording(), ...span })).catch(showError);
}

/** Roving tabindex: only the current word is a tab stop. */
function makeCurrent(word) {
  current = word;
  for (const each of words) each.button.tabIndex = each.verdict.tabIndex = each === word ? 0 : -1;
}

function showVerdict({ root, verdict }) {
  for (const { value, selected } of verdict.options) root.classList.toggle(value, selected);
  root.querySelector("[data-was]").hidden = verdict.value === root.dataset.machine;
}

function setVerdict(index) {
  if (!current) return;
  current.verdict.selectedIndex = index;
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

const SHORTCUTS = {
  arrowleft: () => move(-1),
  arrowright: () => move(1),
  arrowup: () => changeScore(SCORE_STEP),
  arrowdown: () => changeScore(-SCORE_STEP),
  ...Object.fromEntries([1, 2, 3, 4].map((digit) => [digit, () => setVerdict(digit - 1)])),
  p: () => element("whole")?.click(),
  c: () => form.elements.comment.focus(),
  r: () => spoken?.toggle(),
  e: nextMark,
  s: () => element("skip").click(),
  enter: () => form.requestSubmit(element("save")),
};

element("keys").addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const isNativeKey = key === "enter" ? !event.target.matches("[data-start]") : key.startsWith("arrow") && event.target.matches("select");
  if (event.ctrlKey || event.metaKey || event.altKey || isNativeKey || !(key in SHORTCUTS)) return;
  event.preventDefault();
  // A held Enter would otherwise confirm attempt after attempt unheard.
  if (!event.repeat || key.startsWith("arrow")) SHORTCUTS[key]();
});

form.elements.comment.addEventListener("keydown", (event) => {
  if (event.key === "Escape") (current?.button ?? element("whole"))?.focus();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) SHORTCUTS.enter();
});

/** Show what a colleague saved meanwhile. Once it has been shown, saving again may replace it. */
function showSavedNow({ changes, seen }) {
  const lines = Object.entries(changes).map(([label, value]) => {
    const line = document.createElement("p");
    line.append(Object.assign(document.createElement("b"), { textContent: `${label}: ` }), value || "—");
    return line;
  });
  element("saved-now").replaceChildren(...lines);
  element("saved-now").hidden = false;
  form.elements.seen.value = seen;
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = event.submitter ?? element("save");
  if (form.querySelector("[data-sending]")) return;
  button.setAttribute("aria-busy", (button.dataset.sending = "true"));
  try {
    const extra = { stay: button.name === "stay", ...(await spoken?.fields()) };
    // A comment that this page never showed is a colleague's, and stays.
    extra.drop_spoken &&= "stored" in element("spoken").dataset;
    location.assign(await post(form.getAttribute("action"), "json", form, extra));
  } catch (error) {
    showError(error);
    if (error.body?.changes) showSavedNow(error.body);
  } finally {
    button.removeAttribute("aria-busy");
    delete button.dataset.sending;
  }
});

element("whole")?.addEventListener("click", ({ currentTarget }) => playSpan(currentTarget));
for (const word of words) {
  const { start, end } = word.button.dataset;
  word.button.addEventListener("click", () => playSpan(word.button, { start: +start, end: +end }));
  word.verdict.addEventListener("change", () => showVerdict(word));
  word.root.addEventListener("focusin", () => makeCurrent(word));
}
const first = words.find(({ verdict }) => verdict.value !== "good") ?? words[0];
// The top of the page says what the try counts for, and what the last save did.
(first?.button ?? element("whole"))?.focus({ preventScroll: true });

keepInReach(document.querySelector(".review-bar"));
