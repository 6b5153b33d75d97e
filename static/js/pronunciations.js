// Entry point of the lexicon pages: playback, the phone keyboard, and polling for new proposals.

import { connectClips, audioLoader } from "./clips.js";
import { play } from "./player.js";
import { errorReporter, request } from "./requests.js";

const POLL_MS = 1500;

function connectEditor(form) {
  const { word, phones } = form.elements;
  for (const key of form.querySelectorAll("[data-type]")) {
    key.addEventListener("click", () => {
      const before = phones.value.slice(0, phones.selectionStart).trimEnd();
      const after = phones.value.slice(phones.selectionEnd).trimStart();
      // The stress goes on the vowel before it, in place of any digit that is there.
      const typed = key.dataset.type === "1" ? `${before.replace(/\d$/, "")}1 ` : `${before} ${key.dataset.type} `.trimStart();
      phones.value = typed + after;
      phones.setSelectionRange(typed.length, typed.length);
    });
  }
  const button = form.querySelector("[data-try]");
  button.addEventListener("click", () => {
    const sound = audioLoader(`/teach/pronunciations/voice?${new URLSearchParams({ word: word.value, phones: phones.value })}`);
    form.querySelector("[data-status]").hidden = true;
    play(button, async () => ({ buffer: await sound() })).catch(errorReporter(form));
  });
}

function connect(root) {
  for (const part of root.querySelectorAll(".proposal, .variant")) connectClips(part, errorReporter(part));
  root.querySelectorAll(".editor").forEach(connectEditor);
}

/** Poll until every recording has been decoded. The list is not replaced while the teacher is using it. */
async function pollProposals(container) {
  const isInUse = () => container.querySelector("details[open], [data-playing], [aria-busy], :focus");
  do {
    const page = await request(container.dataset.proposals, "text").catch(() => "");
    const offers = new DOMParser().parseFromString(page, "text/html").querySelector("[data-offers]");
    if (offers && !isInUse() && offers.textContent !== container.firstElementChild?.textContent) {
      container.replaceChildren(offers);
      connect(container);
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  } while (container.querySelector("[data-waiting]"));
}

connect(document);
document.querySelectorAll("[data-proposals]").forEach(pollProposals);
