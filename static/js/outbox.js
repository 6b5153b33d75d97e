// The outbox: takes that the server has not confirmed yet. Where they may be kept, IndexedDB holds them too.
//
// A take is `{ id, file, source, at, user, key, text, page, url, fields, afterwards }`. `key` names its prompt, and
// `page` is where it was recorded. It is posted to `url` with `fields`, and then `afterwards` is posted, if given.

import { request } from "./requests.js";

const MAX_AGE_MS = 24 * 3600 * 1000; // Computers are shared, so a voice does not stay for long.

const inMemory = new Map();
const holders = new Map();

/** Dispatches "change" when a take is dropped, or is no longer held by a recorder. */
export const outboxEvents = new EventTarget();

/** Add a take, and tell whether it survives a reload. That needs `mayKeep`, and a browser with storage. */
export async function keep(take, mayKeep) {
  inMemory.set(take.id, take);
  if (mayKeep && !take.isStored) {
    // Safari's private windows store bytes but refuse a Blob.
    const { file, ...rest } = take;
    const entry = { ...rest, bytes: await file.arrayBuffer(), type: file.type };
    take.isStored = Boolean(await withStore((store) => store.put(entry, (take.slot = take.id))));
  }
  if (take.isStored) inMemory.delete(take.id);
  return Boolean(take.isStored);
}

export async function drop(take) {
  inMemory.delete(take.id);
  if (take.isStored) await withStore((store) => store.delete(take.slot));
  release(take);
}

/** A user's takes, oldest first. Everyone's expired ones are deleted. */
export async function waitingFor(user) {
  const takes = [...inMemory.values()];
  await withStore((store) => {
    const reading = store.openCursor();
    reading.onsuccess = () => {
      const cursor = reading.result;
      if (!cursor) return;
      if (Date.now() - cursor.value.at > MAX_AGE_MS) cursor.delete();
      else takes.push(takeFrom(cursor.key, cursor.value));
      cursor.continue();
    };
    return reading;
  });
  return takes.filter((take) => take.user === user).sort((one, other) => one.at - other.at);
}

/** Leave a take to the recorder in `element`, which sends it and shows its answer, while that is on the page. */
export function hold(take, element) {
  holders.set(take.id, element);
}

export function release(take) {
  holders.delete(take.id);
  outboxEvents.dispatchEvent(new Event("change"));
}

export const isHeld = (take) => Boolean(holders.get(take.id)?.isConnected);

/** Post a take and return the response's text. The server knows a repeat by the take's id. */
export async function deliver(take, extra = {}) {
  // The session may have changed since the take was recorded, and the CSRF token with it.
  const token = ["form_token", document.querySelector("[name=form_token]").value];
  const post = (url, entries) => {
    const body = new FormData();
    for (const [name, value] of [...entries, token]) if (value !== undefined) body.set(name, value);
    return request(url, "text", { method: "POST", body });
  };
  const html = await post(take.url, Object.entries({ ...take.fields, ...extra, audio: take.file }));
  // If this fails, an item has two good recordings, which is no reason to send the new one again.
  if (take.afterwards) await post(take.afterwards, []).catch(() => {});
  return html;
}

export function fileName({ file }) {
  return `recording.${/\/(?:x-)?(\w+)/.exec(file.type)?.[1] ?? "audio"}`;
}

/** An earlier release stored one take under each prompt's key, with no address. Only its own page can send that. */
function takeFrom(slot, { bytes, type, ...rest }) {
  const take = { ...rest, slot, isStored: true, file: new Blob([bytes], { type }) };
  if (take.key) return take;
  const [kind, user, place, text] = JSON.parse(slot);
  return { ...take, key: slot, user, text, page: kind === "reference" ? place : undefined };
}

/** The result of `action`'s request, or undefined where the browser has no storage. */
function withStore(action) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("sayable", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("outbox");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      try {
        const transaction = opening.result.transaction("outbox", "readwrite");
        const asked = action(transaction.objectStore("outbox"));
        transaction.oncomplete = () => resolve(asked.result);
        transaction.onabort = () => reject(transaction.error);
      } catch (error) {
        reject(error);
      }
      opening.result.close();
    };
  }).catch(() => undefined);
}

// A take that is only in memory would be lost with the page.
addEventListener("beforeunload", (event) => inMemory.size && event.preventDefault());
