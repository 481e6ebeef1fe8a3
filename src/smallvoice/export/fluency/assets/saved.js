// The file of corrections, checked as saved.py checks it.

const isText = (value) => typeof value === "string";
const isSeconds = (value) => typeof value === "number" && value >= 0 && value <= 1e6;
const isCount = (value) => Number.isInteger(value) && value >= 0 && value <= 1e9;
const isInstant = (value) => isText(value) && /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/.test(value);
const oneOf = (...choices) => (value) => choices.includes(value);
const optional = (isValid) => (value) => value === undefined || isValid(value);
const listOf = (isValid) => (value) => Array.isArray(value) && value.every(isValid);
const having = (fields) => (value) =>
  value instanceof Object &&
  Object.keys(value).every((name) => Object.hasOwn(fields, name)) &&
  Object.entries(fields).every(([name, isValid]) => isValid(value[name]));

const KINDS_OF_CORRECTION = [
  {
    about: oneOf("word"),
    position: isCount,
    word: isText,
    before: isText,
    after: isText,
    mark: oneOf("correct", "self_corrected", "substituted", "told", "skipped", "not_reached", "left_out", ""),
    heard: optional(isText),
    right: optional((value) => value === null || isCount(value)),
    alone: optional(oneOf(true, false)),
  },
  {
    about: oneOf("speech"),
    start: isSeconds,
    end: isSeconds,
    mark: oneOf("inserted", "repeated", "self_corrected", "removed", ""),
    heard: optional(isText),
  },
  { about: oneOf("began", "ended"), mark: (value) => value === "" || isSeconds(value) },
].map((fields) => having({ ...fields, changed: isInstant }));

const isCorrection = (value) => KINDS_OF_CORRECTION.some((isValid) => isValid(value));
const isSavedReading = having({ sound: isText, utt: isText, name: isText, corrections: listOf(isCorrection) });

/** Returns undefined for text that is no JSON. */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Returns a file's readings, or throws an error that tells the teacher what is wrong with it. */
function savedReadings(text, { format, version }) {
  const file = parsed(text);
  if (file !== undefined && file?.format !== format) throw new Error("it holds no corrections of running records.");
  if (file?.version > version) throw new Error("it was saved by a newer smallvoice. Upgrade, and run assess again.");
  if (!having({ format: isText, version: Number.isInteger, readings: listOf(isSavedReading) })(file)) {
    throw new Error("it is damaged. Save it again from the page on which it was made.");
  }
  return file.readings;
}
