// Entry point of a test's item: record, hand in and move on. There is no model and no feedback.

import { Recorder } from "./recorder.js";
import { post } from "./requests.js";
import "./sitting-clock.js";

const panel = document.querySelector("[data-sitting]");
const form = panel.querySelector("[data-prompt]");
const result = panel.querySelector("[data-result]");
const root = panel.querySelector("[data-recorder]");
const { language, text } = form.elements;
let isTimeUp = false;

new Recorder(root, {
  key: "mayKeep" in panel.dataset && JSON.stringify(["attempt", panel.dataset.user, language.value, text.value]),
  send: ({ file, id, source }) => post("/attempts", "text", form, { audio: file, client_id: id, source }),
  idempotent: true,
  onStart: () => result.replaceChildren(),
  onResponse: (html) => {
    result.innerHTML = html; // The server's own template.
    if (isTimeUp || result.querySelector("[data-handed-in]")) location.assign(panel.dataset.onward);
    else result.scrollIntoView({ block: "center" });
  },
});

// What is being said is stopped and sent, and a recording that waits for the network is not left behind.
document.addEventListener("timeup", (event) => {
  isTimeUp = true;
  const { state } = root.dataset;
  if (state === "recording") root.querySelector("[data-record]").click();
  const isWaiting = root.querySelector("[data-resend]").offsetParent !== null;
  if (state === "recording" || state === "sending" || isWaiting) event.preventDefault();
});
