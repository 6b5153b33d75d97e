// A stage on which a teacher records an item.

import { connectModel } from "./model.js";
import { Recorder } from "./recorder.js";
import { post } from "./requests.js";

/** `onSaved` is called once the server has kept a recording. */
export function connectReference(stage, onSaved) {
  const form = stage.querySelector("[data-prompt]");
  const { reference: page, user, replaces } = stage.dataset;
  const recorder = new Recorder(stage.querySelector("[data-recorder]"), {
    key: JSON.stringify(["reference", user, page]),
    async send({ file, insist }) {
      await post(`${page}/references`, "text", form, { audio: file, insist });
      // If this fails the item has two good recordings, which is no reason to send the new one again.
      if (replaces) await post(`${page}/references/${replaces}/delete`, "text", form).catch(() => {});
    },
    onAnswer: onSaved,
  });
  connectModel(stage, recorder.report);
  return recorder;
}
