// A service worker that keeps the driver's page, so that it opens again with no connection.
// It holds only the page's own files.

const FILES = ["../driver", "base.css", "phone.css", ..."api dialog driver outbox stops text times tracking".split(" ").map((name) => `${name}.js`)];
const URLS = FILES.map((file) => new URL(file, location).href);
const PATIENCE_MS = 3000;
const CACHE = "jitney-driver";
let reachable = true;

// All or none, so that the files that are kept come from one release.
const store = async () => (await caches.open(CACHE)).addAll(URLS);

addEventListener("install", (event) => event.waitUntil(store().then(() => skipWaiting())));

addEventListener("fetch", (event) => {
  const url = event.request.url.split(/[?#]/)[0];
  if (URLS.includes(url)) event.respondWith(answer(event, url));
});

async function answer(event, url) {
  const isPage = event.request.mode === "navigate";
  if (isPage || reachable) {
    const fresh = await fetch(url, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => null);
    reachable = Boolean(fresh?.ok);
    if (reachable && isPage) event.waitUntil(store().catch(() => {}));
    if (reachable) return fresh;
  }
  return (await caches.match(url, { cacheName: CACHE })) ?? fetch(url);
}
