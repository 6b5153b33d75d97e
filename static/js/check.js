// One sentence of the placement check. It shows no feedback: the server chooses the page that follows.

import { attemptRecorder } from "./attempt-recorder.js";

const panel = document.querySelector("[data-check]");

attemptRecorder(panel, {
  onResponse: () => {
    panel.inert = true;
    location.replace(panel.dataset.check);
  },
});
if (location.search) panel.querySelector("[data-record]").focus({ preventScroll: true });
