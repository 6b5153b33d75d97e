// Polls the page while a background job runs, and reloads it when the job ends.

import { request } from "./requests.js";

const POLL_MS = 2000;

async function poll(shown) {
  const html = await request(location.pathname, "text").catch(() => undefined);
  if (html) {
    const fresh = new DOMParser().parseFromString(html, "text/html").querySelector("[data-progress]");
    if (!fresh) return location.reload();
    shown.replaceChildren(...fresh.childNodes);
  }
  setTimeout(poll, POLL_MS, shown);
}

const progress = document.querySelector("[data-progress]");
if (progress) setTimeout(poll, POLL_MS, progress);
