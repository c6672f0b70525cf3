// The front panel. The firmware runs it; the page only shows its segments and presses its keys.
import { useRef } from "preact/hooks";
import type { Entry } from "../../model/dictionary";
import { sequence } from "../../model/format";
import { write } from "../../state/control";
import { attempt } from "../../state/notice";
import { queue } from "../../state/poll";
import { useAxis, useNumbers } from "../../state/selection";
import { HoldButton } from "../../ui/HoldButton";
import { withoutControl } from "../../ui/JogButtons";
import { Button, Card, Empty } from "../../ui/parts";
import { DIGITS, Display } from "./Display";

const PANEL = 0x5f42;
const Sub = { keys: 1, text: [2, 3], segments: [4, 5], blinking: 6 };
const Key = { mode: 1, up: 2, down: 4, shift: 8, set: 16, long: 32 };
const LONG_PRESS_MS = 800;
const REPEAT_AFTER_MS = 400;
const REPEAT_MS = 100;

const KEYS = [
  { code: Key.mode, name: "MODE", face: "M", does: "Opens the menus, or goes back a level." },
  {
    code: Key.up,
    name: "UP",
    face: "▲",
    does: "Raises the blinking digit. On the jog screen, hold it to run forward.",
  },
  { code: Key.down, name: "DOWN", face: "▼", does: "Lowers it. On the jog screen, hold it to run backward." },
  {
    code: Key.shift,
    name: "SHIFT",
    face: "◀",
    does: "Moves to the next digit. At the top level it opens the monitor.",
  },
  { code: Key.set, name: "SET", face: "S", does: "Goes down a level, or takes the value. Hold it to reset a fault." },
];

const pressInTurn = queue();

function PanelKey({ entry, code, name, face }: { entry: Entry; code: number; name: string; face: string }) {
  const axis = useAxis();
  const timer = useRef(0);
  const sentLong = useRef(false);
  const repeats = code === Key.up || code === Key.down;
  const unanswered = useRef(0);
  const send = (keys: number) => {
    unanswered.current++;
    attempt(() => pressInTurn(() => write(axis, [[entry, keys]])).finally(() => unanswered.current--));
  };
  const repeat = () => {
    // On a slow line repeats would pile up, and go on jogging after the release.
    if (unanswered.current === 0) send(code);
    timer.current = setTimeout(repeat, REPEAT_MS);
  };
  const press = () => {
    sentLong.current = false;
    if (repeats) {
      send(code);
      timer.current = setTimeout(repeat, REPEAT_AFTER_MS);
    } else
      timer.current = setTimeout(() => {
        sentLong.current = true;
        send(code | Key.long);
      }, LONG_PRESS_MS);
  };
  const release = () => {
    clearTimeout(timer.current);
    if (!repeats && !sentLong.current) send(code);
  };
  return (
    <div>
      <HoldButton label={name} unless={entry.needs_control && withoutControl(axis)} press={press} release={release}>
        {face}
      </HoldButton>
      {name}
    </div>
  );
}

function LiveDisplay() {
  const { dictionary } = useAxis().drive;
  const at = (sub: number) => dictionary.at(PANEL, sub);
  const read = useNumbers([...Sub.text, ...Sub.segments, Sub.blinking].map(at));
  const bytes = (subs: number[]) =>
    sequence(DIGITS).map((n) => ((read(at(subs[n >> 2] ?? 0)) ?? 0) >>> (8 * (n % 4))) & 0xff);
  const text = bytes(Sub.text).map((byte) => `${String.fromCharCode(byte & 0x7f || 0x20)}${byte & 0x80 ? "." : ""}`);
  return <Display segments={bytes(Sub.segments)} blinking={read(at(Sub.blinking)) ?? 0} text={text.join("").trim()} />;
}

export function Panel() {
  const axis = useAxis();
  const entry = axis.drive.dictionary.at(PANEL, Sub.keys);
  if (!entry || entry.stored_only) return <Empty title="This drive has no front panel" />;
  return (
    <div class="panel">
      <section class="faceplate" aria-label="Front panel">
        <LiveDisplay />
        <div class="keys">
          {KEYS.map((key) => (
            <PanelKey entry={entry} {...key} />
          ))}
        </div>
      </section>
      <Card title="Keys">
        <dl>
          {KEYS.map(({ name, does }) => (
            <>
              <dt>{name}</dt>
              <dd>{does}</dd>
            </>
          ))}
        </dl>
        <div class="row">
          <span class="muted grow">Hold a key for a long press. Two keys together:</span>
          <Button run={() => write(axis, [[entry, Key.up | Key.set]])}>UP + SET</Button>
          <Button run={() => write(axis, [[entry, Key.down | Key.set]])}>DOWN + SET</Button>
        </div>
      </Card>
    </div>
  );
}
