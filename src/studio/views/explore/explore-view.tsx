import type { JSX } from "preact";
import { Heading } from "../../components/heading.js";
import { LiveRun } from "./live-run.js";
import { QuickGallery } from "./quick-gallery.js";

export function ExploreView(): JSX.Element {
  return (
    <>
      <Heading />
      <LiveRun />
      <QuickGallery />
    </>
  );
}
