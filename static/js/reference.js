// A teacher records one item, on its own page.

import { connectClips } from "./clips.js";
import { connectReference } from "./reference-stage.js";

const stage = document.querySelector("[data-reference]");
const recorder = connectReference(stage, () => location.assign(`${stage.dataset.reference}?done=saved`));
connectClips(document, recorder.report);
