import type { ComponentChildren, JSX } from "preact";
import { useErrorBoundary } from "preact/hooks";
import { failureOf } from "../worker/failure.js";
import { Button } from "./button.js";
import { Messages } from "./messages.js";

/** If a view cannot be drawn, the rest of the page still works, and the work can still be saved. */
export function Guard({ children }: { children: ComponentChildren }): JSX.Element {
  const [error, retry] = useErrorBoundary();
  if (!error) return <>{children}</>;
  return (
    <>
      <Messages failure={failureOf(error)} />
      <Button onClick={retry}>Try again</Button>
    </>
  );
}
