// Keeps a copy of this page on the phone, for offline.js to open. Browsers allow that only over HTTPS and on loopback.

const NAME = "floorcycle";
let hasFiles = false;

async function keep({ response, text }) {
  if ([401, 403].includes(response.status)) return caches.delete(NAME);
  if (!response.ok) return;
  const cache = await caches.open(NAME), { link } = document.body.dataset;
  if (!hasFiles) {
    await navigator.serviceWorker.register("/offline.js");
    await cache.addAll(Array.from(document.querySelectorAll("link[href^='/static/']"), ({ href }) => href));
    for (const address of link ? ["/", `/?link=${link}`] : []) await cache.put(address, new Response(response.url));
    hasFiles = true;
  }
  const headers = ["Content-Type", "Content-Security-Policy"].map((name) => [name, response.headers.get(name)]);
  await cache.put(response.url, new Response(text, { headers }));
}

// A copy that cannot be kept now is tried again with the next look.
if (navigator.serviceWorker) addEventListener("looked", ({ detail }) => keep(detail).catch(() => {}));
