// A text box over a value that may change by itself. Enter or leaving it commits, and Escape takes the edit back.
import { useRef, useState } from "preact/hooks";
import { parseNumber } from "../model/format";
import { complain, messageOf } from "../state/notice";

interface Props {
  label: string;
  text: string;
  /** Throws to refuse the text, which then stays in the box. */
  commit: (text: string) => unknown;
  disabled?: boolean;
  title?: string;
  placeholder?: string;
}

export function Editor({ label, text, commit, disabled, title, placeholder }: Props) {
  const [draft, setDraft] = useState<string | null>(null);
  const [error, setError] = useState<string | null>(null);
  const unsent = useRef<string | null>(null);

  const edit = (next: string | null) => {
    unsent.current = next;
    setDraft(next);
    setError(null);
  };
  const finish = async () => {
    const sent = unsent.current;
    if (sent === null) return;
    unsent.current = null;
    try {
      await commit(sent);
      setDraft((now) => (now === sent ? null : now));
    } catch (failure) {
      setError(messageOf(failure));
      complain(new Error(`${label}: ${messageOf(failure)}`));
    }
  };
  return (
    <span class="editor">
      <input
        type="text"
        spellcheck={false}
        autocomplete="off"
        aria-label={label}
        aria-invalid={error !== null}
        class={draft === null ? undefined : "edited"}
        title={title}
        placeholder={placeholder}
        disabled={disabled}
        value={draft ?? text}
        onInput={(event) => edit(event.currentTarget.value)}
        onBlur={(event) => {
          // A change of window leaves the box active, and its number perhaps half typed.
          if (document.activeElement !== event.currentTarget) void finish();
        }}
        onKeyDown={(event) => {
          if (event.key === "Escape") edit(null);
          if (event.key !== "Enter") return;
          unsent.current ??= error === null ? null : draft;
          void finish();
        }}
      />
      {error && <span class="refusal">{error}</span>}
    </span>
  );
}

interface NumberProps {
  label: string;
  value: number;
  set: (value: number) => unknown;
  min?: number;
  max?: number;
  whole?: boolean;
}

/** A number that belongs to the page. */
export function NumberEditor({ label, value, set, min = -(2 ** 31), max = 2 ** 31 - 1, whole }: NumberProps) {
  const commit = (text: string) => {
    const number = parseNumber(text);
    if (!Number.isFinite(number) || (whole && !Number.isInteger(number)))
      throw new Error(whole ? "Enter a whole number" : "Enter a number");
    if (number < min || number > max) throw new Error(`Enter ${min} to ${max}`);
    return set(number);
  };
  return <Editor label={label} text={String(value)} commit={commit} />;
}
