// The service worker. With no signal, or none to speak of, it opens the copy of a firm's page that copy.js has kept.

const PATIENCE_MS = 3000;
const openedFromCopy = new Set();

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("fetch", (event) => {
  const { request } = event, { pathname } = new URL(request.url);
  const isPage = request.mode === "navigate" && (pathname === "/" || pathname.endsWith("/firm"));
  if (isPage || (pathname.startsWith("/static/") && request.destination)) event.respondWith(answer(event));
});

async function answer({ request, clientId, resultingClientId }) {
  const copy = await copyOf(new URL(request.url));
  if (!copy) return fetch(request);
  if (request.mode !== "navigate" && openedFromCopy.has(clientId)) return copy;
  const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
  const fresh = await Promise.race([fetch(request).catch(() => null), patience]);
  if (fresh?.status === 401 && request.mode === "navigate") await caches.delete("floorcycle");
  if (fresh && fresh.status < 500) return fresh;
  openedFromCopy.add(resultingClientId || clientId);
  return copy;
}

async function copyOf(url) {
  if (url.pathname !== "/") return caches.match(url);
  const token = url.searchParams.get("token");
  const page = await caches.match(token ? `/?link=${await idOf(token)}` : "/");
  return page && Response.redirect(await page.text());
}

// As `Grant.id`, so that the token itself is kept nowhere.
async function idOf(token) {
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(token)));
  return Array.from(hash.slice(0, 5), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
