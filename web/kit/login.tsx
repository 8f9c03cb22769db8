import type { ComponentChildren, JSX } from "preact";

export function LoginGate({ children }: { children: ComponentChildren }): JSX.Element {
  return <>{children}</>;
}
