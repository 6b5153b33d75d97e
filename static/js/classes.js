// Entry point of the class pages: clip buttons, the print button and "select all".

import { connectClips } from "./clips.js";
import { errorReporter } from "./requests.js";

connectClips(document, errorReporter(document));

document.querySelector("[data-print]")?.addEventListener("click", () => print());

document.querySelector("[data-tick-all]")?.addEventListener("click", ({ currentTarget }) => {
  const boxes = [...currentTarget.form.querySelectorAll("[type=checkbox]")];
  const tick = boxes.some((box) => !box.checked);
  for (const box of boxes) box.checked = tick;
});
