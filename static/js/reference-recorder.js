// The recorder with which a teacher adds a reference recording to an item.

import { connectModelAudio } from "./model-audio.js";
import { Recorder } from "./recorder.js";
import { post } from "./requests.js";

/** `onSaved` is called once the server has kept a recording. */
export function connectReferenceRecorder(panel, onSaved) {
  const form = panel.querySelector("[data-prompt]");
  const { reference: page, user, replaces } = panel.dataset;
  const recorder = new Recorder(panel.querySelector("[data-recorder]"), {
    key: JSON.stringify(["reference", user, page]),
    async send({ file, insist }) {
      await post(`${page}/references`, "text", form, { audio: file, insist });
      // If this fails the item has two good recordings, which is no reason to send the new one again.
      if (replaces) await post(`${page}/references/${replaces}/delete`, "text", form).catch(() => {});
    },
    onResponse: onSaved,
  });
  connectModelAudio(panel, recorder.showError);
  return recorder;
}
