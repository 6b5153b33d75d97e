// The practice loop: listen, record, read the feedback, try again.

import { connectFeedback } from "./feedback.js";
import { _ } from "./messages.js";
import { connectModel } from "./model.js";
import { stopPlaying } from "./player.js";
import { Recorder } from "./recorder.js";
import { post } from "./requests.js";

export function connectStage(stage) {
  const form = stage.querySelector("[data-prompt]");
  const result = stage.querySelector("[data-result]");
  const announcement = stage.querySelector("[data-announcement]");
  const { user, lastScore } = stage.dataset;
  const mayKeep = "mayKeep" in stage.dataset;
  const { language, text, word } = form.elements;
  let lastTry = { last_score: lastScore };

  const recorder = new Recorder(stage.querySelector("[data-recorder]"), {
    key: mayKeep && JSON.stringify(["attempt", user, language.value, text.value, ...(word ? [word.value] : [])]),
    send: ({ file, id }) =>
      post(user ? "/attempts" : "/guest-attempts", "text", form, { audio: file, client_id: id, ...lastTry }),
    repeatable: true,
    onAnswer: show,
    onStart: () => {
      announcement.textContent = "";
      result.querySelector(".script").scrollIntoView({ block: "nearest" });
    },
  });
  const model = connectModel(stage, recorder.report);
  // A computer voice takes a moment to speak, so it is asked ahead of the tap. The tap reports any failure.
  if (user) model.normal().catch(() => {});

  function show(html) {
    result.innerHTML = html; // The server's own template, with users' text escaped.
    const feedback = result.querySelector("[data-feedback]");
    const { score, fixKind, fixWord, summary, tries } = feedback.dataset;
    if (score) lastTry = { last_score: score, last_fix_kind: fixKind, last_fix_word: fixWord };
    connectFeedback(feedback, model, recorder.report, (button) => practiseWord(button, form));
    Object.assign(recorder, { idleLabel: _("Try again"), idleStatus: tries ?? "" });
    stage.querySelector("[data-onward]").classList.toggle("suggested", Boolean(score) && !fixKind);
    const more = Array.from(feedback.querySelectorAll("[data-change]"), (part) => part.innerText);
    announcement.textContent = [summary, ...more].join(" ");
    result.scrollIntoView({ block: "start" });
  }
}

/** Open the word of `button` in a dialog with its own recorder. `form` names the sentence. */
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
  if (tip) dialog.querySelector(".script").append(tip.cloneNode(true));
  for (const closer of dialog.querySelectorAll("[data-close]")) closer.addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => {
    stopPlaying();
    dialog.remove();
  });
  stopPlaying();
  connectStage(dialog.querySelector("[data-practice]"));
  dialog.showModal();
  dialog.querySelector("[data-record]").focus();
}
