import "uplot/dist/uPlot.min.css";
import "./styles/theme.css";
import "./styles/controls.css";
import "./styles/shell.css";
import "./styles/views.css";
import "./styles/drawings.css";

import { render } from "preact";
import { App } from "./shell/App";
import { listenForShortcuts } from "./shell/shortcuts";
import { runClock } from "./state/clock";
import { guardControl } from "./state/control";
import { followRig } from "./state/rig";
import { followSelection } from "./state/selection";

followRig();
followSelection();
runClock();
guardControl();
listenForShortcuts();
render(<App />, document.body);
