// Files to and from the user's disk.
import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import type { Drive } from "../state/drive";
import { attempt } from "../state/notice";
import { Button } from "./parts";

const KEEP_URL_MS = 60_000;

/** The name starts with the model and the drive's number. */
export function saveFile(drive: Drive, ending: string, content: Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = `${drive.description.model.replace(/[^\w.-]+/g, "_")}-${drive.number}-${ending}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_URL_MS);
}

export function jsonFile(content: unknown): Blob {
  return new Blob([JSON.stringify(content, null, 2), "\n"], { type: "application/json" });
}

export function checkSize(file: File, maxKib: number): void {
  if (file.size > maxKib * 1024) throw new Error(`${file.name} is larger than ${maxKib} KiB`);
}

export async function readJsonFile(file: File, maxKib: number): Promise<object> {
  checkSize(file, maxKib);
  const bytes = new Uint8Array(await file.arrayBuffer());
  // Windows tools write UTF-16, with a byte order mark.
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  let content: unknown;
  try {
    content = JSON.parse(new TextDecoder(encoding).decode(bytes));
  } catch (error) {
    throw new Error(`the file ${file.name} is not JSON: ${(error as Error).message}`, { cause: error });
  }
  if (typeof content !== "object" || content === null) throw new Error(`the file ${file.name} holds no JSON object`);
  return content;
}

interface Props {
  open: (file: File) => Promise<unknown>;
  accept?: string;
  unless?: string | false;
  children: ComponentChildren;
}

export function OpenButton({ open, accept, unless, children }: Props) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button unless={unless} run={() => input.current?.click()}>
        {children}
      </Button>
      <input
        ref={input}
        type="file"
        accept={accept}
        hidden
        onChange={({ currentTarget }) => {
          const file = currentTarget.files?.[0];
          if (file) attempt(() => open(file).finally(() => (currentTarget.value = "")));
        }}
      />
    </>
  );
}
