// The practice panel: listen, record, read the feedback, try again.

import { attemptRecorder } from "./attempt-recorder.js";
import { connectFeedback } from "./feedback.js";
import { _ } from "./messages.js";
import { connectModelAudio } from "./model-audio.js";
import { stopPlaying } from "./player.js";
import { post } from "./requests.js";

export function connectPracticePanel(panel) {
  const form = panel.querySelector("[data-prompt]");
  const result = panel.querySelector("[data-result]");
  const announcement = panel.querySelector("[data-announcement]");
  const { user, lastScore } = panel.dataset;
  let lastTry = { last_score: lastScore };

  const recorder = attemptRecorder(panel, {
    extra: () => lastTry,
    onResponse: show,
    onStart: () => {
      announcement.textContent = "";
      result.querySelector(".prompt-card").scrollIntoView({ block: "nearest" });
    },
  });
  const model = connectModelAudio(panel, recorder.showError);
  // Synthesis is slow, so the audio is prefetched. An error is shown only when the learner taps.
  if (user) model.normal().catch(() => {});

  function show(html) {
    result.innerHTML = html; // The server's own template, with users' text escaped.
    const feedback = result.querySelector("[data-feedback]");
    const { score, fixKind, fixWord, summary, tries } = feedback.dataset;
    if (score) lastTry = { last_score: score, last_fix_kind: fixKind, last_fix_word: fixWord };
    connectFeedback(feedback, model, recorder.showError, (button) => practiseWord(button, form));
    Object.assign(recorder, { idleLabel: _("Try again"), idleStatus: tries ?? "" });
    panel.querySelector("[data-next]").classList.toggle("suggested", Boolean(score) && !fixKind);
    const more = Array.from(feedback.querySelectorAll("[data-change]"), (part) => part.innerText);
    announcement.textContent = [summary, ...more].join(" ");
    result.scrollIntoView({ block: "start" });
  }
}

/** Open the word of `button` in a dialog with its own recorder. `form` holds the sentence's prompt fields. */
export async function practiseWord(button, form) {
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  try {
    const html = await post("/practice/word", "text", form, { word: button.dataset.practiseWord });
    document.body.insertAdjacentHTML("beforeend", html);
  } finally {
    button.ariaBusy = null;
  }
  const dialog = document.body.lastElementChild;
  // The dialog covers the advice that the learner is about to follow.
  const tip = button.closest("[data-panel]").querySelector("[data-tip]");
  if (tip) dialog.querySelector(".prompt-card").append(tip.cloneNode(true));
  for (const closer of dialog.querySelectorAll("[data-close]")) closer.addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => {
    stopPlaying();
    dialog.remove();
  });
  stopPlaying();
  connectPracticePanel(dialog.querySelector("[data-practice]"));
  dialog.showModal();
  dialog.querySelector("[data-record]").focus();
}
