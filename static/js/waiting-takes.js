// Sends the takes that wait in the outbox from any page, and shows that they wait.

import { _ } from "./messages.js";
import { deliver, drop, fileName, isHeld, outboxEvents, waitingFor } from "./outbox.js";

const RETRY_SECONDS = 15;

const root = document.querySelector("[data-waiting-takes]");
const element = (name, parent = root) => parent.querySelector(`[data-${name}]`);
const failures = new Map();
let round = Promise.resolve();
let timer;
let shown;

/** Try each waiting take once, oldest first. It resolves when that is done, whether or not they arrived. */
export function sendWaitingTakes() {
  return (round = round.then(sendAll, sendAll));
}

async function unheld() {
  return (await waitingFor(root?.dataset.user ?? null)).filter((take) => !isHeld(take));
}

async function sendAll() {
  clearTimeout(timer);
  await show();
  // A take that the server refused, or asked a question about, waits for its speaker.
  for (const take of (await unheld()).filter(({ url, id }) => url && !failures.has(id))) {
    try {
      await deliver(take);
      await drop(take);
      element("sent").hidden = false;
    } catch (error) {
      if (error.outcomeUnknown || error.retryAfter) {
        timer = setTimeout(sendWaitingTakes, 1000 * (error.retryAfter || RETRY_SECONDS) * (1 + Math.random()));
        break;
      }
      failures.set(take.id, error.message);
    }
  }
  await show();
}

async function show() {
  const takes = await unheld();
  const state = JSON.stringify(takes.map(({ id }) => [id, failures.get(id)]));
  if (!root || state === shown) return;
  shown = state;
  for (const link of root.querySelectorAll("[data-keep-file]")) URL.revokeObjectURL(link.href);
  element("takes").replaceChildren(...takes.map(rowOf));
  element("count").textContent = takes.length;
  if (takes.some(({ id, url }) => !url || failures.has(id))) element("more").open = true;
  element("waiting").hidden = !takes.length;
  element("only-here").hidden = takes.every((take) => take.isStored);
  if (takes.length) element("sent").hidden = true;
}

function rowOf(take) {
  const row = root.querySelector("template").content.cloneNode(true);
  element("said", row).textContent = take.text ?? _("A recording");
  if (take.page) element("said", row).href = take.page;
  element("why", row).textContent = take.url ? (failures.get(take.id) ?? "") : _("Open its page to send it.");
  Object.assign(element("keep-file", row), { href: URL.createObjectURL(take.file), download: fileName(take) });
  element("forget", row).addEventListener("click", () => confirm(_("Delete this recording?")) && drop(take));
  return row;
}

if (root) {
  element("send-now").addEventListener("click", () => {
    failures.clear();
    sendWaitingTakes();
  });
  outboxEvents.addEventListener("change", sendWaitingTakes);
  addEventListener("online", sendWaitingTakes);
}
// By then, the page's own recorder has asked for its take. A guest's page only clears out the expired ones.
addEventListener("DOMContentLoaded", sendWaitingTakes);
