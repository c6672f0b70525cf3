// The views, in the order of their tabs.
import type { FunctionComponent } from "preact";
import { Bench } from "../views/bench/Bench";
import { Faults } from "../views/faults/Faults";
import { Files } from "../views/files/Files";
import { Terminals } from "../views/io/Terminals";
import { Motion } from "../views/motion/Motion";
import { Overview } from "../views/overview/Overview";
import { Panel } from "../views/panel/Panel";
import { Parameters } from "../views/parameters/Parameters";
import { Scope } from "../views/scope/Scope";
import { Setup } from "../views/setup/Setup";
import { Tasks } from "../views/tasks/Tasks";
import { Tuning } from "../views/tuning/Tuning";

export interface View {
  name: string;
  title: string;
  Content: FunctionComponent;
  worksWithoutAxis?: boolean;
  worksWithoutPower?: boolean;
}

export const VIEWS: [View, ...View[]] = [
  { name: "overview", title: "Overview", Content: Overview, worksWithoutAxis: true },
  { name: "scope", title: "Scope", Content: Scope },
  { name: "parameters", title: "Parameters", Content: Parameters, worksWithoutAxis: true },
  { name: "motion", title: "Motion", Content: Motion },
  { name: "tasks", title: "Tasks", Content: Tasks },
  { name: "tuning", title: "Tuning", Content: Tuning },
  { name: "io", title: "I/O", Content: Terminals },
  { name: "faults", title: "Faults", Content: Faults },
  { name: "files", title: "Files", Content: Files, worksWithoutAxis: true },
  { name: "setup", title: "Set-up", Content: Setup },
  { name: "panel", title: "Panel", Content: Panel },
  { name: "bench", title: "Bench", Content: Bench, worksWithoutAxis: true, worksWithoutPower: true },
];

export function viewNamed(name: string): View {
  return VIEWS.find((view) => view.name === name) ?? VIEWS[0];
}
