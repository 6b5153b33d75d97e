// A teacher's pronunciations: hearing them, typing them, and waiting for new proposals.

import { connectClips, storedSound } from "./clips.js";
import { play } from "./player.js";
import { reportIn, request } from "./requests.js";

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
    const sound = storedSound(`/teach/pronunciations/voice?${new URLSearchParams({ word: word.value, phones: phones.value })}`);
    form.querySelector("[data-status]").hidden = true;
    play(button, async () => ({ buffer: await sound() })).catch(reportIn(form));
  });
}

function connect(root) {
  for (const part of root.querySelectorAll(".proposal, .way")) connectClips(part, reportIn(part));
  root.querySelectorAll(".editor").forEach(connectEditor);
}

/** Fetch the proposals until every recording has been heard. What the teacher is working in is left alone. */
async function follow(holder) {
  const isInUse = () => holder.querySelector("details[open], [data-playing], [aria-busy], :focus");
  do {
    const page = await request(holder.dataset.proposals, "text").catch(() => "");
    const offers = new DOMParser().parseFromString(page, "text/html").querySelector("[data-offers]");
    if (offers && !isInUse() && offers.textContent !== holder.firstElementChild?.textContent) {
      holder.replaceChildren(offers);
      connect(holder);
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  } while (holder.querySelector("[data-waiting]"));
}

connect(document);
document.querySelectorAll("[data-proposals]").forEach(follow);
