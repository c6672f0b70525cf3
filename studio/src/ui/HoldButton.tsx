// A button that acts only while it is held, by pointer or by Space or Enter.
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { complain } from "../state/notice";

interface Props {
  label: string;
  press: () => void;
  release: () => void;
  /** Why it cannot be used now. */
  unless?: string | false;
  class?: string;
  children: ComponentChildren;
}

const isPressKey = (event: KeyboardEvent) => event.key === " " || event.key === "Enter";

export function HoldButton({ label, press, release, unless, children, class: look }: Props) {
  const [held, setHeld] = useState(false);
  const pending = useRef<(() => void) | null>(null);

  const down = () => {
    if (unless) complain(new Error(unless));
    if (unless || pending.current) return;
    pending.current = release;
    setHeld(true);
    press();
  };
  const up = () => {
    const action = pending.current;
    pending.current = null;
    setHeld(false);
    action?.();
  };
  // The release is never seen if the window loses the focus, or the button leaves the page.
  useEffect(() => {
    addEventListener("blur", up);
    document.addEventListener("visibilitychange", up);
    return () => {
      removeEventListener("blur", up);
      document.removeEventListener("visibilitychange", up);
      up();
    };
  }, []);

  return (
    <button
      type="button"
      class={`hold ${look ?? ""}`}
      aria-label={label}
      aria-pressed={held}
      aria-disabled={Boolean(unless)}
      title={unless || undefined}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        down();
      }}
      onPointerUp={up}
      onPointerCancel={up}
      onLostPointerCapture={up}
      onContextMenu={up}
      onBlur={up}
      onKeyDown={(event) => {
        if (isPressKey(event) && !event.repeat) down();
      }}
      onKeyUp={(event) => {
        if (isPressKey(event)) up();
      }}
    >
      {children}
    </button>
  );
}
