// Light or dark: the system's choice, until the user makes another.
import { effect, signal } from "@preact/signals";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

export const isDark = signal(systemIsDark.matches);

systemIsDark.addEventListener("change", ({ matches }) => (isDark.value = matches));
effect(() => {
  document.documentElement.dataset.theme = isDark.value ? "dark" : "light";
});

/** For a canvas, which cannot use the style sheet's variables. */
export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
