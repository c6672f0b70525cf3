// The head of a configuration or firmware file; docs/files.md has the format. The drive does the real checking.

export type FileKind = "config" | "firmware";

const KINDS: Record<string, FileKind | undefined> = { D402CONF: "config", D402FIRM: "firmware" };
const HEADER_BYTES = 88;

export async function readHeader(file: File): Promise<{ kind: FileKind; model: string; version: string }> {
  const bytes = new Uint8Array(await file.slice(0, HEADER_BYTES).arrayBuffer());
  const text = (from: number, size: number) =>
    new TextDecoder().decode(bytes.subarray(from, from + size)).split("\0")[0] ?? "";
  const kind = KINDS[text(0, 8)];
  if (!kind) throw new Error(`the file ${file.name} is neither a configuration nor firmware; drive402 pack makes both`);
  return { kind, model: text(16, 32), version: text(48, 32) };
}
