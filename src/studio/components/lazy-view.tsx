import { signal } from "@preact/signals";
import type { FunctionComponent } from "preact";
import { useEffect } from "preact/hooks";

/** A view whose code is fetched when it is first shown. */
export function lazyView(load: () => Promise<FunctionComponent>): FunctionComponent {
  const loaded = signal<FunctionComponent | "failed">();
  const fetchCode = async (): Promise<void> => {
    loaded.value = await load().catch(() => "failed" as const);
  };
  return () => {
    useEffect(() => void fetchCode(), []);
    const View = loaded.value;
    if (View !== "failed") return View ? <View /> : null;
    return (
      <p class="message fault" role="alert">
        This part of the studio could not be loaded. Check that its server is running, and reload the page.
      </p>
    );
  };
}
