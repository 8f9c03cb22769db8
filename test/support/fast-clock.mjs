// Preloaded into the built binary, so that an hour's run takes seconds. Timers keep their real pace.
const speed = Number(new URL(import.meta.url).searchParams.get("speed"));
const real = performance.now.bind(performance);
const [wall, origin] = [Date.now(), real()];
performance.now = () => (real() - origin) * speed;
Date.now = () => wall + Math.round(performance.now());
