// A teacher records an item.

import { connectModel } from "./model.js";
import { connectClips } from "./clips.js";
import { Recorder } from "./recorder.js";
import { post } from "./requests.js";

const stage = document.querySelector("[data-reference]");
const form = stage.querySelector("[data-prompt]");
const { reference: page, user } = stage.dataset;

const recorder = new Recorder(stage.querySelector("[data-recorder]"), {
  key: JSON.stringify(["reference", user, page]),
  send: ({ file, insist }) => post(`${page}/references`, "text", form, { audio: file, insist }),
  onAnswer: () => location.assign(`${page}?done=saved`),
});
connectModel(stage, recorder.report);
connectClips(document, recorder.report);
