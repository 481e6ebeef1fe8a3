// How each row of a running record is marked, and what is written on it.

const MARK_NAMES = {
  correct: "correct",
  substituted: "substituted",
  skipped: "omitted",
  not_reached: "not reached",
  lost: "sound missing",
  left_out: "left out",
  inserted: "inserted",
  repeated: "repeated",
  self_corrected: "self-corrected",
  tried: "a try",
  aside: "other speech",
  adult: "an adult’s talk",
  removed: "removed",
};
const MISCUE_NAMES = { false_start: "a false start", sounding_out: "sounding out", wrong_word: "a wrong word" };

// ARPAbet's phones as phonics spells them, where that is not simply their name in lower case.
const SPELT = {
  AA: "ah", AE: "a", AH: "u", AO: "aw", AW: "ow", AY: "igh", EH: "e", EY: "ay", IH: "i", IY: "ee", OW: "oa", UH: "uu",
  UW: "oo", DH: "th", HH: "h", JH: "j",
};

/** Writes sounds such as `/S T AE/` as `/sta-/` for a false start, and otherwise as `/s·t·a/`. */
function legible({ heard, miscue }) {
  return heard.replace(/^\/(.+)\/$/, (_, phones) => {
    const sounds = phones.split(" ").map((phone) => (Object.hasOwn(SPELT, phone) ? SPELT[phone] : phone.toLowerCase()));
    return miscue === "false_start" ? `/${sounds.join("")}-/` : `/${sounds.join("·")}/`;
  });
}

/** Returns what stood in a word's place, or nothing if no more is known than that it was not read well. */
function standIn(entry) {
  if (entry.reason) return entry.reason.replaceAll("_", " ");
  const isSame = !entry.heard.startsWith("/") && letters(entry.heard) === letters(entry.word);
  return isSame ? "" : legible(entry);
}

/**
 * Returns for each entry of the recogniser's record how it now stands: the corrected `entry`, its `mark`, the teacher's
 * `correction`, whether it `isOutside` the time that counts, and whether it `isDoubtful`.
 * The first of a row of words whose sound is missing `opensGap`.
 */
function standingsOf({ record, marks, placed, traits }) {
  const byPosition = (entries) => new Map(entries.filter(isOfText).map((each) => [each.position, each]));
  const [whole, counted] = [byPosition(marks.record.entries), byPosition(marks.words)];
  const deadline = isTimed(record.rules) && marks.began !== null ? marks.began + MINUTE + INSTANT : Infinity;
  const unread = marks.words.filter((each) => each.weight && !isReached(each)).length;
  let following = 0;
  return record.entries.map((heard, index) => {
    if (!isOfText(heard)) {
      const correction = placed.speech.get(index);
      const entry = correction && correction.mark !== "removed" ? correctedSpeech(heard, correction, following) : heard;
      const mark = correction?.mark === "removed" ? "removed" : markOfSpeech(entry, traits[index], whole);
      return { entry, mark, correction, isOutside: isLate(entry, deadline) };
    }
    following = heard.position + 1;
    const [full, own, given] = [whole, counted, placed.words].map((each) => each.get(heard.position));
    if (!full || given?.mark === "left_out") return { entry: heard, mark: "left_out", correction: given };
    const isOutside = isReached(full) && !isReached(own);
    const entry = isOutside ? full : own;
    const isAsHeard = own.verdict === heard.verdict && !given && marks.record.by_hand !== "marked";
    const isDoubtful = traits[index].includes("doubtful") && isAsHeard && (isReached(own) || unread === 1);
    const opensGap = !isLost(counted.get(heard.position - 1) ?? BLANK);
    if (isLost(entry)) return { entry, mark: "lost", correction: given, opensGap };
    return { entry, mark: entry.verdict, correction: given, isOutside, isDoubtful };
  });
}

function markOfSpeech({ verdict, at, miscue, voice }, traits, words) {
  if (voice === "adult") return voice;
  if (verdict === "repeated") return verdict;
  if (at === null) return traits.includes("long") ? "aside" : verdict;
  const isWhole = miscue !== "false_start" && miscue !== "sounding_out";
  return isWhole && words.get(at)?.verdict === "correct" ? "self_corrected" : "tried";
}

/** Returns what is written above the line, and on it. */
function lettering({ entry, mark, correction, opensGap }) {
  switch (mark) {
    case "correct":
      if (correction?.mark === "self_corrected") return [`${correction.heard ?? ""} SC`.trim(), entry.word];
      return [entry.voice === "unsure" ? "voice unsure" : "", entry.word];
    case "substituted": {
      const parts = entry.right ? `(${entry.right} of ${entry.weight})` : "";
      return [`${standIn(entry) || (correction ? "error" : "unclear")} ${parts}`.trim(), entry.word];
    }
    case "skipped":
      return ["—", entry.word];
    case "lost":
      return [opensGap ? "no sound" : "", entry.word];
    case "inserted":
    case "removed":
      return [legible(entry) || "unclear", "^"];
    case "self_corrected":
      return [legible(entry), "SC"];
    case "tried":
      return [legible(entry), "try"];
    case "repeated":
      return ["R", entry.word.split(" ").length > 4 ? "…" : legible({ heard: entry.word }) || "…"];
    case "aside":
      return ["", `other speech, ${Math.round(entry.end - entry.start)} s`];
    case "adult":
      return ["", `adult, ${Math.max(Math.round(entry.end - entry.start), 1)} s`];
    default:
      return ["", entry.word];
  }
}
