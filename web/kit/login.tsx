import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { refusals } from "./api.ts";
import { Account, CurrentPassword, Form, NewPassword } from "./form.tsx";
import { logIn, refreshSession, session, setPassword } from "./session.ts";
import "./base.css";
import "./login.css";

const RETRY_MILLISECONDS = 2000;

/** A narrow page that comes before the app. */
export function Porch({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  useEffect(() => {
    document.title = title;
  }, [title]);
  return (
    <main class="porch stack">
      <header>
        <img src="icon.svg" alt="" width="64" height="64" />
        <h1>{title}</h1>
      </header>
      {children}
    </main>
  );
}

function Login({ command }: { command: string }): JSX.Element {
  return (
    <Porch title="Log in to Kachel">
      <div class="card">
        <Form action="Log in" onSubmit={({ password = "" }) => logIn(password)}>
          <Account />
          <CurrentPassword label="Password" name="password" />
        </Form>
        <p class="soft small">
          Forgotten it? Run <code>{command} set</code> on the machine that runs Kachel.
        </p>
      </div>
    </Porch>
  );
}

function FirstPassword({ command }: { command: string }): JSX.Element {
  return (
    <Porch title="Choose a password">
      <div class="card">
        <p>
          First show that this Kachel is yours. Run <code>{command}</code> on its machine, and type the code that it
          shows. The code works once.
        </p>
        <Form action="Set password" onSubmit={({ password = "", setupCode }) => setPassword({ password, setupCode })}>
          <label class="field">
            Setup code
            <input
              name="setupCode"
              autocomplete="one-time-code"
              autocapitalize="characters"
              spellcheck={false}
              placeholder="XXXX-XXXX-XXXX"
              required
            />
          </label>
          <Account />
          <NewPassword />
        </Form>
      </div>
    </Porch>
  );
}

interface GateProps {
  /** The shell command that manages this server's password. */
  command?: string;
  children: ComponentChildren;
}

/** Shows its children to those who may see them, and the way in to the others. */
export function LoginGate({ command = "sudo kachel password", children }: GateProps): JSX.Element {
  const [failure, setFailure] = useState<string>();
  useEffect(() => {
    let [wanted, timer] = [true, 0];
    const look = (): unknown =>
      refreshSession().catch(({ message }: Error) => {
        if (!wanted) return;
        setFailure(message);
        timer = window.setTimeout(look, RETRY_MILLISECONDS);
      });
    look();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [refusals.value]);

  if (!session.value) {
    return (
      <Porch title="Kachel">
        <p class={failure ? "notice bad" : "unseen"} role="status">
          {failure ? `${failure} Trying again…` : "Loading…"}
        </p>
      </Porch>
    );
  }
  const { loginRequired, loggedIn, passwordSet } = session.value;
  if (loggedIn || !loginRequired) return <>{children}</>;
  return passwordSet ? <Login command={command} /> : <FirstPassword command={command} />;
}
