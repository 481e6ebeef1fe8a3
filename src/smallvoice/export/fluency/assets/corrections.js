// A teacher's corrections, applied to a running record. This is the twin of reading/corrections.py.

const LEAST_OVERLAP = 0.5;

const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
const inOrderMade = (corrections) => [...corrections].sort((a, b) => (a.changed > b.changed) - (a.changed < b.changed));
const isStanding = (correction) => correction.mark !== "";
/** Returns what tells two corrections of the same thing from all others. */
const subjectOf = ({ about, position, word, start, end }) => JSON.stringify([about, position, word, start, end]);

function correctedMarks(record, placed) {
  const former = new Map(count(record).words.map((each) => [each.position, each.verdict]));
  const marks = count(corrected(record, placed));
  const compared = (each) => {
    const verdict = former.get(each.position);
    return isOfText(each) ? { ...each, corrected_from: verdict === each.verdict ? "" : verdict } : each;
  };
  return { ...marks, words: marks.words.map(compared) };
}

function place(record, corrections) {
  const spellings = record.entries.filter(isOfText).map((each) => letters(each.word));
  const [words, speech, clock, unkept] = [new Map(), new Map(), new Map(), new Map()];
  for (const each of inOrderMade(corrections)) {
    const [found, key] =
      each.about === "word" ? [words, positionOf(each, spellings)]
      : each.about === "speech" ? [speech, indexOf(each, record.entries)]
      : [clock, each.about];
    if (key === null) {
      unkept.set(subjectOf(each), each);
    } else {
      found.delete(key);
      found.set(key, each);
    }
  }
  const standing = (found) => new Map([...found].filter(([, each]) => isStanding(each)));
  return {
    words: standing(words),
    speech: standing(speech),
    clock: standing(clock),
    unkept: [...unkept.values()].filter(isStanding),
  };
}

function positionOf(correction, spellings) {
  const [word, before, after] = [correction.word, correction.before, correction.after].map(letters);
  const agreeing = (position) =>
    spellings[position] === word &&
    ((spellings[position - 1] ?? "") === before) + ((spellings[position + 1] ?? "") === after);
  if (agreeing(correction.position)) return correction.position;
  const moved = [...spellings.keys()].filter((position) => agreeing(position) === 2);
  return moved.length === 1 ? moved[0] : null;
}

function indexOf(correction, entries) {
  const index = entries.findIndex(({ position, start, end }) => {
    if (position !== null || start === null || end === null) return false;
    const shared = Math.min(end, correction.end) - Math.max(start, correction.start);
    return shared >= LEAST_OVERLAP * (Math.max(end, correction.end) - Math.min(start, correction.start));
  });
  return index < 0 ? null : index;
}

function corrected(record, placed) {
  if (!(placed.words.size || placed.speech.size || placed.clock.size)) return record;
  const isAlone = [...placed.words.values()].some((each) => each.alone);
  let end = isAlone ? 0 : endOf(record.entries);
  for (const [position, { mark }] of placed.words) {
    if (mark === "not_reached") end = isAlone ? position : Math.min(end, position);
    else if (mark !== "left_out") end = Math.max(end, position + 1);
  }
  return {
    ...record,
    entries: record.problem && !isAlone ? record.entries : [...correctedEntries(record, placed, end, isAlone)],
    problem: isAlone ? null : record.problem,
    began: placed.clock.get("began")?.mark ?? null,
    ended: placed.clock.get("ended")?.mark ?? null,
    by_hand: isAlone ? "marked" : record.problem ? "" : "corrected",
  };
}

function* correctedEntries(record, placed, end, isAlone) {
  const isLeftOut = (position) => placed.words.get(position)?.mark === "left_out";
  let following = 0;
  for (let [index, entry] of record.entries.entries()) {
    if (!isOfText(entry)) {
      const correction = placed.speech.get(index);
      if (isAlone || correction?.mark === "removed") continue;
      if (correction) entry = correctedSpeech(entry, correction, following);
      yield isLeftOut(entry.at) ? { ...entry, at: null } : entry;
      continue;
    }
    following = entry.position + 1;
    if (isLeftOut(entry.position)) continue;
    if (entry.position >= end) {
      yield unsaid(entry, "not_reached");
      continue;
    }
    if (!isLost(entry) && (isAlone || !isReached(entry))) {
      const isRight = isAlone || !entry.weight;
      entry = { ...unsaid(entry, isRight ? "correct" : "skipped"), right: entry.weight * isRight };
    }
    yield* correctedWord(entry, placed.words.get(entry.position));
  }
}

function correctedSpeech(entry, { mark, heard }, following) {
  const verdict = mark === "repeated" ? "repeated" : "inserted";
  return {
    ...entry,
    word: heard || entry.word,
    verdict,
    heard: heard || entry.heard,
    miscue: mark === "self_corrected" ? entry.miscue || "wrong_word" : "",
    corrected_from: verdict === entry.verdict ? "" : entry.verdict,
    voice: "",
    at: mark === "inserted" ? null : (entry.at ?? following),
  };
}

function* correctedWord(entry, { mark = "not_reached", heard = "", right = null } = {}) {
  const plain = { ...entry, heard: "", reason: "", miscue: "", voice: "" };
  if (mark === "not_reached") {
    yield entry;
  } else if (mark === "skipped") {
    yield { ...plain, verdict: "skipped", right: 0 };
  } else if (mark === "told") {
    yield { ...plain, verdict: "substituted", reason: "told", voice: "adult", right: 0 };
  } else if (mark === "substituted") {
    const isConfirmed = entry.verdict === "substituted" && !isTold(entry);
    const parts = right === null ? entry.right * isConfirmed : Math.min(right, Math.max(entry.weight - 1, 0));
    yield { ...(isConfirmed && !heard ? entry : { ...plain, verdict: "substituted", heard }), right: parts };
  } else {
    if (mark === "self_corrected") {
      yield { ...BLANK, word: heard, verdict: "inserted", heard, miscue: "wrong_word", at: entry.position };
    }
    yield { ...plain, verdict: "correct", heard: entry.word, right: entry.weight };
  }
}
