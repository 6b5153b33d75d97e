// A recording that has not reached the server yet, kept in the browser so that it survives a reload.

const KEEP_MS = 24 * 3600 * 1000; // Computers are shared, so a voice does not stay for long.

/** Without a `key`, as for a guest or without consent, or where the browser has no storage, nothing is kept. */
export function outbox(key) {
  const using = async (action) => (key ? inStore(action).catch(() => undefined) : undefined);
  return {
    // Safari's private windows store bytes but refuse a Blob.
    keep: async ({ file, id }) => {
      const entry = { bytes: await file.arrayBuffer(), type: file.type, id, at: Date.now() };
      await using((store) => store.put(entry, key));
    },
    clear: () => using((store) => store.delete(key)),
    find: async () => {
      await using(forgetOld);
      const entry = await using((store) => store.get(key));
      return entry && { file: new Blob([entry.bytes], { type: entry.type }), id: entry.id };
    },
  };
}

function forgetOld(store) {
  const walk = store.openCursor();
  walk.onsuccess = () => {
    if (walk.result && Date.now() - walk.result.value.at > KEEP_MS) walk.result.delete();
    walk.result?.continue();
  };
  return walk;
}

function inStore(action) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("sayable", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("outbox");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("outbox", "readwrite");
      const asked = action(transaction.objectStore("outbox"));
      transaction.oncomplete = () => resolve(asked.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}
