// Keeps the app's own files, so that it opens and can say that the thermostat is out of reach. Data is never kept.
const FILES = ["./", "main.js", "main.css", "icon.svg"].map((name) => new URL(name, self.location).href);

self.addEventListener("install", (event) =>
  event.waitUntil(caches.open("kachel").then((cache) => cache.addAll(FILES))),
);

self.addEventListener("fetch", (event) => {
  const url = event.request.url.split("#")[0];
  if (FILES.includes(url)) event.respondWith(freshOrKept(event.request, url));
});

async function freshOrKept(request, url) {
  const cache = await caches.open("kachel");
  try {
    const response = await fetch(request);
    if (response.ok) await cache.put(url, response.clone());
    return response;
  } catch {
    return (await cache.match(url)) ?? Response.error();
  }
}
