// Shows an offline page when a page cannot be loaded. It keeps that page and its files, and never anything else.

const CACHE = "sayable-offline";
const FILES = ["css/tokens.css", "css/base.css", "css/components.css", "logo.svg"].map((name) => `/static/${name}?offline`);

async function keepOfflinePage() {
  const cache = await caches.open(CACHE);
  await cache.addAll(FILES);
  // This script's address names the language.
  const page = await fetch(`/offline${location.search}`, { credentials: "omit" });
  if (!page.ok) throw new Error(`The offline page gave status ${page.status}.`);
  await cache.put("/offline", page);
}

// A change of language installs a new worker. It need not take over, as the old one reads the same cache, and a
// takeover can stall a page that is being opened.
addEventListener("install", (event) => event.waitUntil(keepOfflinePage()));

addEventListener("fetch", (event) => {
  const { request } = event;
  const { pathname, search } = new URL(request.url);
  if (request.method !== "GET") return;
  const kept = request.destination === "document" ? "/offline" : FILES.find((file) => file === pathname + search);
  if (kept) event.respondWith(fetch(request).catch(async () => (await caches.match(kept)) ?? Response.error()));
});
