// The outbox: an unsent recording, kept in IndexedDB so that it survives a reload.

const MAX_AGE_MS = 24 * 3600 * 1000; // Computers are shared, so a voice does not stay for long.

/** Without a `key`, as for a guest or without consent, or where the browser has no storage, nothing is kept. */
export function outbox(key) {
  const run = async (action) => (key ? withStore(action).catch(() => undefined) : undefined);
  return {
    // Safari's private windows store bytes but refuse a Blob.
    save: async ({ file, id }) => {
      const entry = { bytes: await file.arrayBuffer(), type: file.type, id, at: Date.now() };
      await run((store) => store.put(entry, key));
    },
    clear: () => run((store) => store.delete(key)),
    find: async () => {
      await run(deleteExpired);
      const entry = await run((store) => store.get(key));
      return entry && { file: new Blob([entry.bytes], { type: entry.type }), id: entry.id };
    },
  };
}

function deleteExpired(store) {
  const cursorRequest = store.openCursor();
  cursorRequest.onsuccess = () => {
    if (cursorRequest.result && Date.now() - cursorRequest.result.value.at > MAX_AGE_MS) cursorRequest.result.delete();
    cursorRequest.result?.continue();
  };
  return cursorRequest;
}

function withStore(action) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("sayable", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("outbox");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("outbox", "readwrite");
      const request = action(transaction.objectStore("outbox"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}
