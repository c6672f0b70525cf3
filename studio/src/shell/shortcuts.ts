// Keys that work anywhere on the page.
import { signal } from "@preact/signals";
import { quickStop } from "../state/commands";
import { control } from "../state/control";
import { attempt } from "../state/notice";
import { linkTo, selectedId, viewName } from "../state/selection";
import { viewNamed, VIEWS } from "./views";

export const showingShortcuts = signal(false);

export const SHORTCUTS = [
  ["Esc", "Quick stop, while the page has control. In a box it also takes the edit back"],
  ["[ and ]", "The view before, and the next"],
  ["/", "Search the parameters"],
  ["Arrows, Home, End", "Another drive, in the list of drives"],
  ["Space or Enter, held", "Jog, or hold a key of the panel"],
  ["Enter", "Write the value in a box. Leaving the box does so too"],
  ["?", "This list"],
];

function openView(name: string): void {
  location.hash = linkTo(selectedId.peek(), name);
}

function stepView(step: number): void {
  const next = VIEWS.at((VIEWS.indexOf(viewNamed(viewName.peek())) + step) % VIEWS.length);
  if (next) openView(next.name);
}

const ACTIONS: Record<string, (() => void) | undefined> = {
  "[": () => stepView(-1),
  "]": () => stepView(1),
  "?": () => (showingShortcuts.value = true),
  "/": () => {
    openView("parameters");
    setTimeout(() => document.querySelector<HTMLElement>("main input[type=search]")?.focus(), 50);
  },
};

export function listenForShortcuts(): void {
  addEventListener("keydown", (event) => {
    const held = control.peek();
    if (event.key === "Escape" && held && !event.repeat) attempt(() => quickStop(held.axis));
    const typing =
      event.target instanceof Element && event.target.matches("[type=text], [type=search], select, dialog *");
    const action = ACTIONS[event.key];
    if (!action || typing || event.metaKey || (event.ctrlKey && !event.altKey)) return;
    event.preventDefault();
    action();
  });
}
