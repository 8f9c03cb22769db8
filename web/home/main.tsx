import { render } from "preact";
import { LoginGate } from "../kit/login.tsx";
import { App } from "./app.tsx";

render(
  <LoginGate>
    <App />
  </LoginGate>,
  document.body,
);

// Browsers offer this on HTTPS and localhost only; the pages work without it.
navigator.serviceWorker?.register("offline.js").catch(() => undefined);
