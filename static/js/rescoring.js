// Keeps the progress of a rescoring up to date.

import { request } from "./requests.js";

const POLL_MS = 2000;

async function follow(shown) {
  const html = await request(location.pathname, "text").catch(() => undefined);
  if (html) {
    const fresh = new DOMParser().parseFromString(html, "text/html").querySelector("[data-progress]");
    if (!fresh) return location.reload();
    shown.replaceChildren(...fresh.childNodes);
  }
  setTimeout(follow, POLL_MS, shown);
}

const progress = document.querySelector("[data-progress]");
if (progress) setTimeout(follow, POLL_MS, progress);
