import type { JSX } from "preact";

export function Learning(): JSX.Element {
  return <h1>Learning</h1>;
}
