// Tables as CSV in which text stays text.

type Cell = string | number | null | undefined;

function field(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // A spreadsheet would run such a cell as a formula, quoted or not. One that splits at ";" starts a cell there too.
  const inert = cell.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@])/g, "$1'");
  return `"${inert.replaceAll('"', '""')}"`;
}

export function toCsv(rows: Cell[][]): Blob {
  return new Blob([rows.map((row) => `${row.map(field).join(",")}\r\n`).join("")], { type: "text/csv" });
}
