import type { JSX } from "preact";

export function History(): JSX.Element {
  return <h1>History</h1>;
}
