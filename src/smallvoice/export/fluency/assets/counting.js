// The clock and the count. This is the twin of reading/counting.py, which gives the reasons.
// An entry has the fields of an `AssessedWord` and of its `Entry` side by side.

const MINUTE = 60;
const SLACK = 3;
const INSTANT = 1e-6;
const MOST_LOST = 0.25;
const STUMPS = 2;

const DISCONTINUED = "no word of the first line is right, so the probe stops there";
const NO_CLOCK = "the reading is timed from an end of the recording, so the rate may be too low until the clock is set";
const OUTRUN = "a correct word at one end has no time, so the rate may be too high until the clock is set";
const PARTLY_LOST = "some words' sound is missing, so they and their share of the time are left out";
const MUCH_LOST = "so many words' sound is missing that there is no rate";

const BLANK = {
  position: null, word: "", score: 0, start: null, end: null, heard: "", reason: "", miscue: "", corrected_from: "",
  voice: "", weight: 0, right: 0, at: null,
};

const isOfText = (entry) => entry.position !== null;
const isReached = (entry) => entry.verdict !== "not_reached";
const isLost = (entry) => entry.reason === "sound_missing";
const isCreditedInDoubt = (entry) => entry.verdict === "correct" && entry.reason === "poor_sound";
const isTold = (entry) => entry.reason === "told";
const meets = ([start, end], from, to) => start < to && from < (end ?? Infinity);
const isTimed = (rules) => rules.first_minute || rules.probe;
const isTry = (entry, reached) => (entry.position ?? entry.at ?? Infinity) < reached;
const isLate = (entry, deadline) => entry.end !== null && entry.end > deadline;
const isInTime = (entry, deadline) => entry.end !== null && entry.end <= deadline;
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const least = (numbers) => numbers.reduce((a, b) => Math.min(a, b));
const most = (numbers) => numbers.reduce((a, b) => Math.max(a, b));

/** Writes a number with so many decimals. A tie goes to the even digit, as in Python. */
function fixed(value, decimals) {
  const isTie = (value * 2 ** (decimals + 1)) % 2 === 1;
  const below = Math.floor(value * 10 ** decimals);
  return (isTie && below % 2 === 0 ? below / 10 ** decimals : value).toFixed(decimals);
}

/** Returns the record's marks under its rules, with the two ends of its clock for the page to show. */
function count(record) {
  const { entries, rules } = record;
  const none = { attempted: null, correct: null, seconds: null, wcpm: null, remarks: [], began: null, ended: null };
  if (record.problem || !entries.some((each) => each.weight && isReached(each))) {
    return { record, words: entries, ...none };
  }
  let reached = endOf(entries);
  const tries = triesOf(entries, reached);
  const began = record.began ?? (tries.length ? least(tries.map((each) => each.start)) : 0);
  const deadline = isTimed(rules) ? began + MINUTE + INSTANT : Infinity;
  const isCutOff = entries.some((each) => isOfText(each) && isLate(each, deadline));
  if (isCutOff) reached = reachedBy(entries, deadline);
  const isDiscontinued = rules.probe && failsFirstLine(within(entries, reached, deadline), record.first_line);
  if (isDiscontinued) reached = record.first_line;
  const words = within(entries, reached, deadline);

  const ends = triesOf(words, reached).map((each) => each.end);
  const lastTry = ends.length ? most(ends) : tries.length ? began : record.duration;
  let ended = Math.min(record.ended ?? lastTry, deadline);
  let [isMinute, remarks] = [isCutOff, []];
  const following = words.find((each) => each.weight && each.position >= reached);
  const breaks = record.gaps.filter((gap) => meets(gap, ended, deadline)).map(([start]) => start);
  if (isDiscontinued) {
    [isMinute, remarks] = [true, [DISCONTINUED]];
  } else if (isTimed(rules) && following && isLost(following) && breaks.length) {
    if (record.ended === null) ended = Math.max(breaks[0], ended);
    const given = fixed(Math.max(ended - began, 0), 0);
    [isMinute, remarks] = [false, [`the sound breaks off ${given} s into the minute, so this is no one-minute score`]];
  } else if (isTimed(rules) && !isCutOff && following) {
    [isMinute, remarks] = timedMinute(record.duration, began, ended);
  }
  if (!isMinute) remarks.push(...doubtsOfClock(record, words, tries.length > 0));

  const attempted = sum(words.filter(isReached).map((each) => each.weight));
  const correct = sum(words.map((each) => each.right));
  let seconds = isMinute ? MINUTE : Number(fixed(ended - began, 2));
  const lost = lostOnTheClock(record, words, reached);
  if (lost) {
    const isFair = lost <= MOST_LOST * (attempted + lost);
    seconds = Number(fixed(seconds - lostSeconds(record, began, began + seconds, attempted, lost), 2)) * isFair;
    remarks.push(isFair ? PARTLY_LOST : MUCH_LOST);
  }
  const timed = seconds > 0 ? { seconds, wcpm: Number(fixed((MINUTE * correct) / seconds, 1)) } : {};
  return { record, words, ...none, attempted, correct, ...timed, remarks, began, ended };
}

function endOf(entries) {
  return most([0, ...entries.filter((each) => isOfText(each) && isReached(each)).map((each) => each.position + 1)]);
}

function unsaid(entry, verdict) {
  const { position, word, weight } = entry;
  return isLost(entry) ? entry : { ...BLANK, position, word, weight, verdict };
}

function triesOf(entries, reached) {
  const tries = entries.filter((each) => isTry(each, reached) && each.verdict !== "skipped" && !isTold(each));
  return tries.filter((each) => each.start !== null && each.end !== null);
}

function reachedBy(entries, deadline) {
  const inTime = entries.filter((each) => isInTime(each, deadline));
  const tried = new Set(inTime.map((each) => each.at));
  let reached = endOf(inTime);
  for (const each of entries) {
    if (!isOfText(each) || each.position < reached || !each.weight) continue;
    if (!tried.has(each.position) || !isLate(each, deadline)) break;
    reached = each.position + 1;
  }
  return reached;
}

function failsFirstLine(entries, firstLine) {
  const own = entries.filter((each) => each.weight && each.position < firstLine);
  return own.length > 0 && !own.some((each) => each.right || !isReached(each));
}

function within(entries, reached, deadline) {
  const lateWords = entries.filter((each) => isOfText(each) && isTry(each, reached) && isLate(each, deadline));
  const late = new Set(lateWords.map((each) => each.position));
  const earlier = entries.filter((each) => late.has(each.at) && isInTime(each, deadline));
  earlier.sort((a, b) => (a.verdict === "repeated") - (b.verdict === "repeated"));
  const standIns = new Map(earlier.map((each) => [each.at, each]));
  return entries.flatMap((each) => {
    if (!isOfText(each)) {
      const isKept = each.end === null ? isTry(each, reached) : isInTime(each, deadline);
      return isKept && standIns.get(each.at) !== each ? [each] : [];
    }
    if (each.position >= reached) return unsaid(each, "not_reached");
    if (standIns.has(each.position)) return asTried(each, standIns.get(each.position));
    const isUnsaid = late.has(each.position) || (each.verdict === "skipped" && each.end !== null);
    return isUnsaid ? unsaid(each, "skipped") : each;
  });
}

function asTried({ position, word, reason, weight, verdict }, tried) {
  const isRight = tried.verdict === "repeated" && verdict === "correct";
  const outcome = { verdict: isRight ? "correct" : "substituted", right: weight * isRight };
  return { ...tried, position, word, reason: reason === "told" ? "" : reason, weight, ...outcome, at: null };
}

function lostOnTheClock(record, kept, reached) {
  const words = kept.filter((each) => each.weight);
  const first = record.began === null ? Math.max(words.findIndex((each) => !isLost(each)), 0) : 0;
  return sum(words.slice(first).map((each) => each.weight * (isLost(each) && each.position < reached)));
}

function lostSeconds(record, from, to, attempted, lost) {
  const eachWord = (to - from) / (attempted + lost);
  const closed = record.gaps.filter((gap) => gap[1] !== null && meets(gap, from, to));
  const lengths = closed.map(([start, end]) => end - start);
  return Math.min(lost * eachWord, sum(lengths) + STUMPS * lengths.length * eachWord);
}

function timedMinute(duration, began, ended) {
  const given = Math.max(duration - began, 0);
  if (duration >= MINUTE && given >= MINUTE - SLACK) return [true, []];
  const short = `the recording stops ${fixed(given, 0)} s into the minute, before the end of the text`;
  if (duration >= MINUTE && duration - ended > SLACK) return [true, [short]];
  return [false, [`${short}, so this is no one-minute score`]];
}

function doubtsOfClock(record, words, isHeard) {
  const said = words.filter((each) => each.weight && !isTold(each) && (each.right || each.end !== null));
  const ends = [...(record.began === null ? [said[0]] : []), ...(record.ended === null ? [said.at(-1)] : [])];
  if (!isHeard) return ends.length ? [NO_CLOCK] : [];
  return ends.some((word) => word?.end === null) ? [OUTRUN] : [];
}
