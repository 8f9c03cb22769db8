import { signal } from "@preact/signals";

/** Rises once a minute while the page is in view. Pass it to `useLoaded`. */
export const minute = signal(0);

setInterval(() => {
  if (!document.hidden) minute.value++;
}, 60_000);
