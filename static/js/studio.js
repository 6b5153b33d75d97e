// A teacher records a lesson's items one after another, without leaving the page.

import { connectClips } from "./clips.js";
import { _ } from "./messages.js";
import { stopPlaying } from "./player.js";
import { connectReference } from "./reference-stage.js";
import { reportIn, request } from "./requests.js";

function connect(studio) {
  const stage = studio.querySelector("[data-reference]");
  const takes = studio.querySelector("[data-takes]");
  if (stage) connectReference(stage, () => turnTo(stage.dataset.onward, _("Saved.")));
  if (takes) connectClips(takes, reportIn(takes));
  for (const link of studio.querySelectorAll("[data-turn]")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      turnTo(link.href, "");
    });
  }
}

async function turnTo(address, news) {
  const present = document.querySelector("[data-studio]");
  if (present.inert) return;
  present.inert = true; // Or a quick second press would record the same item again.
  const html = await request(address, "text").catch(() => "");
  const studio = new DOMParser().parseFromString(html, "text/html").querySelector("[data-studio]");
  if (!studio) return location.assign(address);
  stopPlaying();
  present.replaceWith(studio);
  history.replaceState(null, "", address);
  connect(studio);
  scrollTo(0, 0);
  studio.querySelector("[data-record], [data-finish]").focus({ preventScroll: true });
  document.querySelector("[data-announcement]").textContent = `${news} ${studio.querySelector(".sentence").textContent}`;
}

connect(document.querySelector("[data-studio]"));
