import { render } from "preact";
import { App } from "./components/app.js";
import { lastRun, startExploring } from "./state/exploring.js";
import { startKeeping } from "./state/keeping.js";
import { theme } from "./state/theme.js";

const SETTLED_MS = 3000;

/** The copy for use offline is fetched once the first plot has had the network to itself. */
function keepCopyOffline(): void {
  const stop = lastRun.subscribe((run) => {
    if (!run) return;
    stop();
    // Where a browser refuses, the studio still works with the network.
    setTimeout(() => navigator.serviceWorker?.register("./service-worker.js").catch(() => undefined), SETTLED_MS);
  });
}

theme.subscribe((name) => {
  document.documentElement.dataset.theme = name;
});
void startKeeping().then(() => {
  keepCopyOffline();
  startExploring();
  document.getElementById("starting")?.remove();
  render(<App />, document.body);
});
