import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import logo from "../icon.svg";
import { VIEWS, type View } from "../project/project.js";
import { outline } from "../state/exploring.js";
import { change, view } from "../state/project.js";
import { switchTheme, theme } from "../state/theme.js";
import { Button } from "./button.js";
import { FileMenu } from "./file-menu.js";
import { ReportButton } from "./report-button.js";
import { ShareButton } from "./share-button.js";

function show(name: View): void {
  change({ view: name });
  scrollTo(0, 0);
}

export function Header(): JSX.Element {
  const title = outline.value?.title;
  useEffect(() => {
    document.title = title ? `${title} · Kermack` : "Kermack studio";
  }, [title]);
  const isDark = theme.value === "dark";
  return (
    <header class="header">
      <span class="brand">
        <img src={logo} alt="" width="26" height="26" />
        Kermack
      </span>
      <nav class="tabs" aria-label="Views">
        {VIEWS.map((name) => (
          <button
            key={name}
            type="button"
            aria-current={view.value === name ? "page" : undefined}
            onClick={() => show(name)}
          >
            {name[0].toUpperCase() + name.slice(1)}
          </button>
        ))}
      </nav>
      <div class="actions">
        <FileMenu />
        <ReportButton />
        <ShareButton />
        <Button
          kind="quiet"
          icon={isDark ? "sun" : "moon"}
          label={isDark ? "Light theme" : "Dark theme"}
          onClick={switchTheme}
        />
      </div>
    </header>
  );
}
