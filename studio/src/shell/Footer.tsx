// How the last action went, the newest hint or fault of any drive, and the clock.
import { capitalised, fixed } from "../model/format";
import { freeRunning, step } from "../state/clock";
import { notice } from "../state/notice";
import { events, isLockstep, isVirtual, status } from "../state/rig";
import { isDark } from "../state/theme";
import { Dialog } from "../ui/Dialog";
import { Button, Check } from "../ui/parts";
import { SHORTCUTS, showingShortcuts } from "./shortcuts";

const RECENT_S = 15;

function Clock() {
  const link = isVirtual.value ? (isLockstep.value ? "Lockstep" : "Virtual") : "Modbus RTU";
  return (
    <span class="muted clock">
      {status.value && `${link} · ${fixed(status.value.time_s, isLockstep.value ? 3 : 0)} s`}
    </span>
  );
}

function Trouble() {
  const event = events.value.find(({ level }) => level !== "info");
  if (!event || (status.value?.time_s ?? 0) - event.time_s > RECENT_S) return null;
  const text = `${event.drive ? `Drive ${event.drive}: ` : ""}${event.message}`;
  return (
    <span class={`trouble ${event.level === "fault" ? "bad" : "warn"}`} title={text}>
      {capitalised(text)}
    </span>
  );
}

export function Footer() {
  return (
    <footer class="foot">
      <span role="status" class={`notice ${notice.value?.failed ? "failed" : ""}`}>
        {notice.value?.text}
      </span>
      <Trouble />
      <Clock />
      {isLockstep.value && (
        <>
          <Button kind="quiet" run={() => step(0.1)}>
            Step 0.1 s
          </Button>
          <Check on={freeRunning.value} set={(on) => (freeRunning.value = on)}>
            Run
          </Check>
        </>
      )}
      <Button kind="quiet" run={() => (isDark.value = !isDark.value)}>
        {isDark.value ? "Light" : "Dark"}
      </Button>
      <Button kind="quiet" run={() => (showingShortcuts.value = true)}>
        Keys
      </Button>
      {showingShortcuts.value && (
        <Dialog title="Keys" close={() => (showingShortcuts.value = false)}>
          <dl>
            {SHORTCUTS.map(([keys, meaning]) => (
              <>
                <dt>{keys}</dt>
                <dd>{meaning}</dd>
              </>
            ))}
          </dl>
        </Dialog>
      )}
    </footer>
  );
}
