import type { JSX } from "preact";

export function Schedule(): JSX.Element {
  return <h1>Schedule</h1>;
}
