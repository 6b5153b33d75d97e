// A class's pages: recordings, printing, and ticking every learner.

import { connectClips } from "./clips.js";
import { reportIn } from "./requests.js";

connectClips(document, reportIn(document));

document.querySelector("[data-print]")?.addEventListener("click", () => print());

document.querySelector("[data-tick-all]")?.addEventListener("click", ({ currentTarget }) => {
  const boxes = [...currentTarget.form.querySelectorAll("[type=checkbox]")];
  const tick = boxes.some((box) => !box.checked);
  for (const box of boxes) box.checked = tick;
});
