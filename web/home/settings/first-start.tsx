import type { JSX } from "preact";

export function FirstStart(): JSX.Element {
  return <h1>FirstStart</h1>;
}
