import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { opening, view } from "../state/project.js";
import { ExploreView } from "../views/explore/explore-view.js";
import { DropZone } from "./drop-zone.js";
import { Guard } from "./guard.js";
import { Header } from "./header.js";
import { lazyView } from "./lazy-view.js";
import { Notices } from "./notices.js";
import { Sidebar } from "./sidebar.js";

const VIEWS = {
  explore: ExploreView,
  model: lazyView(async () => (await import("../views/model/model-view.js")).ModelView),
  analysis: lazyView(async () => (await import("../views/analysis/analysis-view.js")).AnalysisView),
  chance: lazyView(async () => (await import("../views/chance/chance-view.js")).ChanceView),
  data: lazyView(async () => (await import("../views/data/data-view.js")).TableView),
  forecast: lazyView(async () => (await import("../views/forecast/forecast-view.js")).ForecastView),
  gallery: lazyView(async () => (await import("../views/gallery/gallery-view.js")).GalleryView),
};

export function App(): JSX.Element {
  const View = VIEWS[view.value];
  const hasSidebar = view.value !== "model" && view.value !== "gallery";
  const main = useRef<HTMLElement>(null);
  const focusView = (): void => main.current?.focus({ preventScroll: true });
  // The button that opened other work has gone with the old page, and the keyboard needs a place to go on from.
  useEffect(() => {
    if (opening.value > 1) focusView();
  }, [opening.value]);
  return (
    <>
      <Header />
      <div class={hasSidebar ? "page with-sidebar" : "page"} key={opening.value}>
        {hasSidebar && (
          <>
            <button type="button" class="button skip" onClick={focusView}>
              Skip the sliders
            </button>
            <Sidebar />
          </>
        )}
        <main ref={main} tabIndex={-1} class={`view ${view.value}`}>
          <Guard key={view.value}>
            <View />
          </Guard>
        </main>
      </div>
      <Notices />
      <DropZone />
    </>
  );
}
