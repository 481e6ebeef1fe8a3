// The corrected tables, with the rows that tables.py makes.

const NUMERIC = new Set([
  "position", "score", "start", "end", "words", "correct", "seconds", "wcpm", "corrections", "in_doubt", "told",
]);

const written = (value, decimals) => (value === null ? "" : fixed(value, decimals));

function download(name, blob) {
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name }).click();
}

function wordRows({ utt, name, offset, marks }) {
  return marks.words.map((word) => {
    const [start, end] = [word.start, word.end].map((time) => written(time === null ? null : offset + time, 3));
    return { ...word, utt, name, position: written(word.position, 0), score: written(word.score, 3), start, end };
  });
}

function readerRows({ utt, speaker, name, date, rules, marks }) {
  const { problem, sound, voices, by_hand: byHand } = marks.record;
  const row = {
    words: written(marks.attempted, 0),
    correct: written(marks.correct, 0),
    seconds: written(marks.seconds, 2),
    wcpm: written(marks.wcpm, 1),
    note: [problem, ...marks.remarks, byHand && `${byHand} by hand`].filter(Boolean).join("; "),
    corrections: String(marks.words.filter((word) => word.corrected_from).length),
    in_doubt: String(marks.words.filter(isCreditedInDoubt).length),
    told: marks.attempted === null ? "" : String(marks.words.filter(isTold).length),
  };
  return [{ utt, speaker, name, date, rules, sound, voices, ...row }];
}

const ROWS_OF = { words: wordRows, readers: readerRows };

/** A spreadsheet would run text that begins like a formula, so an apostrophe goes before it, as in io/tables.py. */
function tsvCell(value) {
  const text = value.replace(/^[=+\-@']/, "'$&");
  return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Without the byte-order mark, Excel takes the file for another encoding. */
function exportTable(table, columns, readers) {
  const rows = readers.flatMap(ROWS_OF[table]).map((row) => columns[table].map((column) => row[column]));
  const lines = [columns[table], ...rows].map((cells) => `${cells.map(tsvCell).join("\t")}\n`);
  const type = "text/tab-separated-values;charset=utf-8";
  download(`${table}-corrected.tsv`, new Blob(["\ufeff", ...lines], { type }));
}

function exportWorkbook(columns, readers) {
  const sheet = (table) => {
    const own = ["name", ...columns[table].filter((column) => column !== "name" && column !== "speaker")];
    const cell = (row, column) => (NUMERIC.has(column) && row[column] ? Number(row[column]) : row[column]);
    return [own, ...readers.flatMap(ROWS_OF[table]).map((row) => own.map((column) => cell(row, column)))];
  };
  const sheets = { readers: sheet("readers"), words: sheet("words") };
  const rounded = (value) => (value === null ? "" : Number(fixed(value, 1)));
  const growth = growthOf(readers).map((each) => {
    return [each.name, each.readings, rounded(each.median), rounded(each.weekly)];
  });
  if (growth.length) sheets.growth = [["name", "readings", "median", "growth_per_week"], ...growth];
  download("running-records.xlsx", workbook(sheets));
}
