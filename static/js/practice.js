// The practice loop: listen, record, read the feedback, try again.

import { connectFeedback } from "./feedback.js";
import { connectModel } from "./model.js";
import { Recorder } from "./recorder.js";
import { post } from "./requests.js";

const stage = document.querySelector("[data-practice]");
const form = stage.querySelector("[data-prompt]");
const result = stage.querySelector("[data-result]");
const announcement = stage.querySelector("[data-announcement]");
const { user, lastScore } = stage.dataset;
let lastTry = { last_score: lastScore };

const recorder = new Recorder(stage.querySelector("[data-recorder]"), {
  key: user && JSON.stringify(["attempt", user, form.elements.language.value, form.elements.text.value]),
  send: ({ file, id }) =>
    post(user ? "/attempts" : "/guest-attempts", "text", form, { audio: file, client_id: id, ...lastTry }),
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
  const { score, fixKind, fixWord, summary } = feedback.dataset;
  if (score) lastTry = { last_score: score, last_fix_kind: fixKind, last_fix_word: fixWord };
  connectFeedback(feedback, model, recorder.report);
  recorder.idleLabel = "Try again";
  stage.querySelector("[data-onward]").classList.toggle("suggested", Boolean(score) && !fixKind);
  announcement.textContent = `${summary} ${feedback.querySelector("[data-change]")?.textContent.trim() ?? ""}`;
  result.scrollIntoView({ block: "start" });
}
