import { computed } from "@preact/signals";
import type { Axis } from "../state/axis";
import { isVirtual, linkFailure, status } from "../state/rig";
import { AxisContext, linkTo, selected, selectedId, viewName } from "../state/selection";
import { Empty } from "../ui/parts";
import { AxisBar } from "./AxisBar";
import { DriveList } from "./DriveList";
import { Footer } from "./Footer";
import { type View, viewNamed, VIEWS } from "./views";

const hasStatus = computed(() => status.value !== null);

function Content({ axis, view }: { axis: Axis; view: View }) {
  if (!axis.powered.value && !view.worksWithoutPower)
    return isVirtual.value ? (
      <Empty title={`Drive ${axis.drive.number} is off`}>
        Switch it on at the <a href={linkTo(axis.id, "bench")}>Bench</a>.
      </Empty>
    ) : (
      <Empty title={`Drive ${axis.drive.number} does not answer`}>
        Check its supply, its cable and its unit number.
      </Empty>
    );
  if (!axis.exists && !view.worksWithoutAxis)
    return (
      <Empty title="This device has no such axis">Its objects are under Parameters, and its PDOs under Overview.</Empty>
    );
  return <view.Content />;
}

function Tabs({ current }: { current: View }) {
  return (
    <nav class="tabs" aria-label="Views">
      {VIEWS.map((view) => (
        <a href={linkTo(selectedId.value, view.name)} aria-current={view === current ? "page" : undefined}>
          {view.title}
        </a>
      ))}
    </nav>
  );
}

function LinkFailure() {
  const failure = linkFailure.value;
  if (!failure) return null;
  return (
    <div class="banner" role="alert">
      {failure.code === "bad-token"
        ? "This address lacks the run's token. Open the whole address that drive402 printed."
        : `No connection: ${failure.message}. What is shown is stale.`}
    </div>
  );
}

export function App() {
  const axis = selected.value;
  const view = viewNamed(viewName.value);
  return (
    <div class={`app ${linkFailure.value ? "stale" : ""}`}>
      <aside>
        <h1>
          <img src="icon.svg" alt="" /> drive402 <span>Studio</span>
        </h1>
        {hasStatus.value && <DriveList />}
      </aside>
      <header class="axis-bar">{axis && <AxisBar axis={axis} />}</header>
      <Tabs current={view} />
      <main aria-label={view.title}>
        <LinkFailure />
        {axis && (
          <AxisContext.Provider key={axis.id} value={axis}>
            <Content key={view.name} axis={axis} view={view} />
          </AxisContext.Provider>
        )}
      </main>
      <Footer />
    </div>
  );
}
