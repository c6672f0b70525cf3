// Modal questions. The browser's dialog keeps the focus inside, and closes on Escape.
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Button } from "./parts";

interface Props {
  title: string;
  close: () => void;
  children: ComponentChildren;
  action?: ComponentChildren;
}

export function Dialog({ title, close, children, action }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} aria-label={title} onClose={close}>
      <h2>{title}</h2>
      {children}
      <footer class="row">
        <Button run={close}>{action ? "Cancel" : "Close"}</Button>
        {action}
      </footer>
    </dialog>
  );
}

/** A button whose action loses something, so it asks first. */
export function ConfirmButton({ name, warning, run }: { name: string; warning: string; run: () => Promise<unknown> }) {
  const [asking, setAsking] = useState(false);
  const close = () => setAsking(false);
  const action = (
    <Button kind="danger" run={() => run().finally(close)}>
      {name}
    </Button>
  );
  return (
    <>
      <Button run={() => setAsking(true)}>{name}…</Button>
      {asking && (
        <Dialog title={name} close={close} action={action}>
          <p>{warning}</p>
        </Dialog>
      )}
    </>
  );
}
