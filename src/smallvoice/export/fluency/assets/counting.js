// The verdicts and figures after a teacher's corrections, by the rule of `judge` in verdicts.py.
// A reader's `corrections` map a word's index to the verdict that the teacher chose.

const MINUTE = 60;

const isOfText = (word) => word.row.position !== "";
const isUnsaid = (verdict) => verdict === "skipped" || verdict === "not_reached";

/** The index of the word from which the teacher said that nothing was reached. */
function stopOf(reader) {
  return [...reader.corrections].find(([, verdict]) => verdict === "not_reached")?.[0] ?? Infinity;
}

function lastReached(reader) {
  const stop = stopOf(reader);
  return reader.words.findLastIndex(
    (word, index) =>
      word.counted && index < stop && (reader.corrections.get(index) ?? word.row.verdict) !== "not_reached",
  );
}

/** Only the end of a text can be `not_reached`: a word that was left out before that is `skipped`. */
function verdictsOf(reader) {
  if (!reader.corrections.size) return reader.words.map((word) => word.row.verdict);
  const last = lastReached(reader);
  return reader.words.map((word, index) => {
    const verdict = reader.corrections.get(index) ?? word.row.verdict;
    if (!isOfText(word)) return verdict;
    if (index > last) return "not_reached";
    if (!word.counted) return "correct";
    return verdict === "not_reached" ? "skipped" : verdict;
  });
}

/** Moving the place where the reader stopped keeps the corrections beyond it, for when it is moved back. */
function setVerdict(reader, index, verdict) {
  const stop = stopOf(reader);
  if (verdict === "not_reached") {
    if (index <= stop) {
      reader.corrections.delete(stop);
      reader.corrections.set(index, verdict);
    }
    return;
  }
  if (isOfText(reader.words[index]) && index >= stop) {
    reader.corrections.delete(stop);
    const next = reader.words.findIndex((word, later) => word.counted && later > index);
    if (next >= 0) reader.corrections.set(next, "not_reached");
  }
  reader.corrections.set(index, verdict);
}

function needsCheck(reader, index, verdict) {
  return Boolean(reader.words[index].doubtful) && verdict !== "not_reached" && !reader.corrections.has(index);
}

/** To one decimal, with a tie going to the even digit as in Python. */
function tenths(value) {
  return (value % 1 === 0.25 ? value - 0.05 : value).toFixed(1);
}

function secondsOf(reader, timed) {
  if (reader.isCutOff) return MINUTE;
  const began = timed.reduce((least, word) => Math.min(least, word.start), Infinity);
  return timed.reduce((most, word) => Math.max(most, word.end - began), 0);
}

/** The reader's row of readers.tsv, and what else the page says of the reading. */
function figuresOf(reader, verdicts) {
  const changes = reader.words.filter((word, index) => word.row.verdict !== verdicts[index]).length;
  const toCheck = verdicts.filter((verdict, index) => needsCheck(reader, index, verdict)).length;
  if (!changes) return { row: reader.row, changes, toCheck, isOutrun: false };

  const counted = verdicts.filter((verdict, index) => reader.words[index].counted && verdict !== "not_reached");
  const correct = counted.filter((verdict) => verdict === "correct").length;
  const said = reader.words.filter((word, index) => word.counted && !isUnsaid(verdicts[index]));
  const seconds = secondsOf(reader, said.filter((word) => word.start !== null)).toFixed(2);
  const row = {
    ...reader.row,
    words: String(counted.length),
    correct: String(correct),
    seconds: Number(seconds) ? seconds : "",
    wcpm: Number(seconds) ? tenths((MINUTE * correct) / Number(seconds)) : "",
  };
  const isOutrun = !reader.isCutOff && [said[0], said.at(-1)].some((word) => word?.start === null);
  return { row, changes, toCheck, isOutrun };
}
