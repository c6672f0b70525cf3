// The small pieces that every view is made of.
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Tone } from "../model/cia402";
import { attempt } from "../state/notice";

interface Parent {
  children?: ComponentChildren;
}

export function Card(props: Parent & { title: string; tools?: ComponentChildren; class?: string }) {
  return (
    <section class={`card ${props.class ?? ""}`} aria-label={props.title}>
      <header>
        <h2>{props.title}</h2>
        <div class="row">{props.tools}</div>
      </header>
      <div class="body">{props.children}</div>
    </section>
  );
}

/** Stands where a view or a card has nothing to show, and says why. */
export function Empty({ title, children }: Parent & { title: string }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Pill({ tone = "idle", children }: Parent & { tone?: Tone }) {
  return <span class={`pill ${tone}`}>{children}</span>;
}

export function Lamp({ on, label }: { on: boolean | undefined; label: string }) {
  const state = on === undefined ? "unknown" : on ? "on" : "off";
  return <span class={`lamp ${state}`} role="img" aria-label={`${label}: ${state}`} title={`${label}: ${state}`} />;
}

export function Figure({ label, value, unit }: { label: string; value: string; unit?: string }) {
  return (
    <div class="figure" role="group" aria-label={label}>
      <span class="label">{label}</span>
      <span>
        <b>{value}</b> <span class="unit">{unit}</span>
      </span>
    </div>
  );
}

interface ButtonProps extends Parent {
  run: () => unknown;
  kind?: "primary" | "danger" | "quiet";
  /** Why it cannot be used now. */
  unless?: string | false | undefined;
  label?: string;
}

/** Busy until its action ends, and shows that action's failure. It keeps the focus while it is unavailable. */
export function Button({ run, kind, unless, label, children }: ButtonProps) {
  const [busy, setBusy] = useState(false);
  const press = async () => {
    setBusy(true);
    try {
      await run();
    } finally {
      setBusy(false);
    }
  };
  return (
    <button
      type="button"
      class={kind}
      aria-label={label}
      aria-busy={busy}
      aria-disabled={busy || Boolean(unless)}
      title={unless || label}
      onClick={() => {
        if (!busy) attempt(unless ? () => Promise.reject(new Error(unless)) : press);
      }}
    >
      {children}
    </button>
  );
}

export function Check(props: Parent & { on: boolean; set: (on: boolean) => void; label?: string; disabled?: boolean }) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.on}
        disabled={props.disabled}
        aria-label={props.label}
        onChange={(event) => props.set(event.currentTarget.checked)}
      />
      {props.children}
    </label>
  );
}

interface ChoiceProps<T> {
  label: string;
  options: [T, string][];
  value: T | undefined;
  set: (value: T) => void;
  disabled?: boolean;
}

export function Select<T>({ label, options, value, set, disabled }: ChoiceProps<T>) {
  const chosen = options.findIndex(([option]) => option === value);
  return (
    <select
      aria-label={label}
      disabled={disabled}
      value={chosen}
      onChange={(event) => {
        const option = options[Number(event.currentTarget.value)];
        if (option) set(option[0]);
      }}
    >
      {chosen < 0 && <option value={-1}>{typeof value === "number" ? value : ""}</option>}
      {options.map(([, text], n) => (
        <option value={n}>{text}</option>
      ))}
    </select>
  );
}

export function Segments<T>({ label, options, value, set, disabled }: ChoiceProps<T>) {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(([option, text]) => (
        <button type="button" disabled={disabled} aria-pressed={option === value} onClick={() => set(option)}>
          {text}
        </button>
      ))}
    </div>
  );
}

/** One line of a form. */
export function Field(props: Parent & { label: string; address?: string; unit?: string; note?: string }) {
  return (
    <div class="field">
      <span class="name" title={props.label}>
        {props.label} {props.address && <code>{props.address}</code>}
      </span>
      <span class="control">{props.children}</span>
      <span class="unit" title={`${props.unit ?? ""} ${props.note ?? ""}`.trim()}>
        {props.unit} {props.note && <i>{props.note}</i>}
      </span>
    </div>
  );
}

export function Table(props: Parent & { label: string; columns: string[]; class?: string }) {
  return (
    <table aria-label={props.label} class={props.class}>
      <thead>
        <tr>
          {/* A heading that starts with > stands over numbers. */}
          {props.columns.map((column) => (
            <th class={column.startsWith(">") ? "number" : undefined}>{column.replace(/^>/, "")}</th>
          ))}
        </tr>
      </thead>
      <tbody>{props.children}</tbody>
    </table>
  );
}

/** Scrolls by keyboard too. */
export function Scroller(props: Parent & { label: string }) {
  return (
    <div class="scroller" tabIndex={0} role="group" aria-label={props.label}>
      {props.children}
    </div>
  );
}
