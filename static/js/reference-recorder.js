// The recorder with which a teacher adds a reference recording to an item.

import { connectModelAudio } from "./model-audio.js";
import { Recorder } from "./recorder.js";

/** `onSaved` is called once the server has kept a recording. */
export function connectReferenceRecorder(panel, onSaved) {
  const form = panel.querySelector("[data-prompt]");
  const { reference: page, user, replaces } = panel.dataset;
  const recorder = new Recorder(panel.querySelector("[data-recorder]"), {
    key: JSON.stringify(["reference", user, page]),
    user,
    mayKeep: true,
    describe: ({ id }) => ({
      url: `${page}/references`,
      fields: { form_id: id },
      afterwards: replaces && `${page}/references/${replaces}/delete`,
      text: form.elements.text.value,
    }),
    onResponse: onSaved,
  });
  connectModelAudio(panel, recorder.showError);
  return recorder;
}
