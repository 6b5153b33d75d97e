// One sentence of the placement check. It shows no feedback: the server chooses the page that follows.

import { Recorder } from "./recorder.js";
import { post } from "./requests.js";

const panel = document.querySelector("[data-check]");
const form = panel.querySelector("[data-prompt]");
const { language, text } = form.elements;

new Recorder(panel.querySelector("[data-recorder]"), {
  key: "mayKeep" in panel.dataset && JSON.stringify(["attempt", panel.dataset.user, language.value, text.value]),
  send: ({ file, id }) => post("/attempts", "text", form, { audio: file, client_id: id }),
  idempotent: true,
  onResponse: () => {
    panel.inert = true;
    location.replace(panel.dataset.check);
  },
});
if (location.search) panel.querySelector("[data-record]").focus({ preventScroll: true });
