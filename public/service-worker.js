// @ts-check
// Serves one whole version of the app from its cache. scripts/site.sh fills in the next two constants.
const VERSION = "";
/** @type {string[]} */
const FILES = [];

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
// Copies of the app under other paths of the same host keep their own caches.
const PREFIX = `tactus ${worker.registration.scope} `;
const CACHE = PREFIX + VERSION;

worker.addEventListener("install", (event) => {
  const requests = FILES.map((file) => new Request(file, { cache: "no-cache" }));
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(requests)));
});

worker.addEventListener("activate", (event) => {
  const dropOld = async () => {
    const old = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
    await Promise.all(old.map((name) => caches.delete(name)));
    await worker.clients.claim();
  };
  event.waitUntil(dropOld());
});

// A new version waits until the user accepts it, or until every tab has closed.
worker.addEventListener("message", (event) => {
  if (event.data === "activate") event.waitUntil(worker.skipWaiting());
});

worker.addEventListener("fetch", (event) => {
  const { scope } = worker.registration;
  const url = event.request.url.replace(/[?#].*/, "");
  const file = url.startsWith(scope) && `./${url.slice(scope.length) || "index.html"}`;
  if (event.request.method !== "GET" || !file || !FILES.includes(file)) return;
  const answer = async () => {
    const cached = await caches.match(file, { cacheName: CACHE, ignoreVary: true });
    // Some hosts redirect index.html to its folder, and a page cannot be opened from a redirected response.
    return cached?.redirected ? new Response(cached.body, cached) : (cached ?? fetch(event.request));
  };
  event.respondWith(answer());
});

worker.addEventListener("notificationclick", (event) => {
  event.notification.close();
  const show = async () => {
    const [open] = await worker.clients.matchAll({ type: "window" });
    await (open ? open.focus() : worker.clients.openWindow("./"));
  };
  event.waitUntil(show());
});
