// Entry point of a test's item: record, hand in and move on. There is no model and no feedback.

import { attemptRecorder } from "./attempt-recorder.js";
import "./sitting-clock.js";

const panel = document.querySelector("[data-sitting]");
const result = panel.querySelector("[data-result]");
const root = panel.querySelector("[data-recorder]");
let isTimeUp = false;

attemptRecorder(panel, {
  onStart: () => result.replaceChildren(),
  onResponse: (html) => {
    result.innerHTML = html; // The server's own template.
    const isDone = isTimeUp || result.querySelector("[data-handed-in]");
    if (isDone && !result.querySelector("[data-no-room]")) location.assign(panel.dataset.onward);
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
