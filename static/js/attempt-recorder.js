// The recorder of a panel whose takes are attempts: a learner's, or a guest's.

import { Recorder } from "./recorder.js";

/** `panel` holds a recorder and its prompt's form. `options` are those of `Recorder`. */
export function attemptRecorder(panel, options) {
  const form = panel.querySelector("[data-prompt]");
  const { language, text, word, item_id: item } = form.elements;
  const { user } = panel.dataset;
  return new Recorder(panel.querySelector("[data-recorder]"), {
    user,
    mayKeep: "mayKeep" in panel.dataset,
    key: JSON.stringify(["attempt", user, language.value, text.value, ...(word ? [word.value] : [])]),
    isOwn: (take) => !take.fields || take.fields.item_id === item?.value,
    describe: ({ id, source }) => ({
      url: user ? "/attempts" : "/guest-attempts",
      fields: { ...Object.fromEntries(new FormData(form)), client_id: id, source },
      text: text.value,
    }),
    ...options,
  });
}
