import { computed, signal } from "@preact/signals";
import type { ThemeName } from "../../charts/palette.js";

const KEY = "kermack:theme";
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const system = signal<ThemeName>(prefersDark.matches ? "dark" : "light");
prefersDark.addEventListener("change", ({ matches }) => {
  system.value = matches ? "dark" : "light";
});

function remembered(): ThemeName | undefined {
  try {
    return (["light", "dark"] as const).find((name) => name === localStorage.getItem(KEY));
  } catch {
    return undefined;
  }
}

const chosen = signal(remembered());

export const theme = computed(() => chosen.value ?? system.value);

/** Switching back to the system's theme follows the system again. */
export function switchTheme(): void {
  const next = theme.value === "dark" ? "light" : "dark";
  chosen.value = next === system.value ? undefined : next;
  try {
    localStorage.setItem(KEY, chosen.value ?? "");
  } catch {
    // The choice then lasts until the page is closed.
  }
}
