// Entry point of the teacher's item page.

import { connectClips } from "./clips.js";
import { connectReferenceRecorder } from "./reference-recorder.js";

const panel = document.querySelector("[data-reference]");
const recorder = connectReferenceRecorder(panel, () => location.assign(`${panel.dataset.reference}?done=saved`));
connectClips(document, recorder.showError);
