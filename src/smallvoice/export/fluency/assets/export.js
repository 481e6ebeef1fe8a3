// The corrected tables, written as io/tables.py writes them.

/** A spreadsheet would run text that begins like a formula, so an apostrophe goes before it. */
function tsvCell(value) {
  const text = String(value).replace(/^[=+\-@']/, "'$&");
  return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function download(name, columns, rows) {
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  const text = lines.map((cells) => `${cells.map(tsvCell).join("\t")}\n`);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(text, { type: "text/tab-separated-values;charset=utf-8" }));
  link.download = name;
  link.click();
}

function correctedWord({ row }, verdict) {
  if (verdict === row.verdict) return { ...row, corrected_from: "" };
  const corrected = { ...row, verdict, corrected_from: row.verdict };
  if (isUnsaid(verdict)) return { ...corrected, start: "", end: "", heard: "" };
  if (verdict === "correct") return { ...corrected, heard: row.word };
  return verdict === "substituted" ? { ...corrected, heard: "" } : corrected;
}

function exportWords(columns, readers) {
  const rows = readers.flatMap((reader) =>
    verdictsOf(reader).map((verdict, index) => correctedWord(reader.words[index], verdict)),
  );
  download("words-corrected.tsv", [...columns, "corrected_from"], rows);
}

function exportReaders(columns, readers) {
  const rows = readers.map((reader) => {
    const { row, changes } = figuresOf(reader, verdictsOf(reader));
    return { ...row, corrections: changes };
  });
  download("readers-corrected.tsv", [...columns, "corrections"], rows);
}
