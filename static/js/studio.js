// Entry point of the page on which a teacher records a lesson's items in turn, with no page load between them.

import { connectClips } from "./clips.js";
import { _ } from "./messages.js";
import { stopPlaying } from "./player.js";
import { connectReferenceRecorder } from "./reference-recorder.js";
import { errorReporter, request } from "./requests.js";

function connect(studio) {
  const panel = studio.querySelector("[data-reference]");
  const recordings = studio.querySelector("[data-recordings]");
  if (panel) connectReferenceRecorder(panel, () => navigate(panel.dataset.next, _("Saved.")));
  if (recordings) connectClips(recordings, errorReporter(recordings));
  for (const link of studio.querySelectorAll("[data-item-link]")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      navigate(link.href, "");
    });
  }
}

async function navigate(url, notice) {
  const current = document.querySelector("[data-studio]");
  if (current.inert) return;
  current.inert = true; // Prevents a quick second press from recording the same item again.
  const html = await request(url, "text").catch(() => "");
  const studio = new DOMParser().parseFromString(html, "text/html").querySelector("[data-studio]");
  if (!studio) return location.assign(url);
  stopPlaying();
  current.replaceWith(studio);
  history.replaceState(null, "", url);
  connect(studio);
  scrollTo(0, 0);
  studio.querySelector("[data-record], [data-finish]").focus({ preventScroll: true });
  document.querySelector("[data-announcement]").textContent = `${notice} ${studio.querySelector(".sentence").textContent}`;
}

connect(document.querySelector("[data-studio]"));
