import { render } from "preact";
import { LoginGate } from "../kit/login.tsx";
import { logOut } from "../kit/session.ts";
import { attempt, type Page, Shell } from "../kit/shell.tsx";
import { Home } from "./home.tsx";
import { Homes } from "./homes.tsx";
import { Jobs } from "./jobs.tsx";
import "./fleet.css";

const PAGES: [Page, ...Page[]] = [
  {
    path: "homes",
    title: "Homes",
    icon: "house",
    view: ({ rest: [id] }) => (id ? <Home key={id} id={id} /> : <Homes />),
  },
  { path: "jobs", title: "Jobs", icon: "calendar", view: Jobs },
];

render(
  <LoginGate command="sudo kachel cloud password">
    <Shell name="Kachel fleet" pages={PAGES}>
      <button type="button" class="log-out" onClick={() => attempt(logOut)}>
        Log out
      </button>
    </Shell>
  </LoginGate>,
  document.body,
);
