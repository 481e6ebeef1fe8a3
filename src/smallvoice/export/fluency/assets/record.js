// One reading on the page: the marked passage, and the figures above it.

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

const UNSURE_OF_VOICES = "Unsure of the voices: any word that an adult supplied may have been credited.";

/** A rate with a remark is not to be compared with others. That of a probe which was stopped is a true 0. */
const isFlagged = (marks) => marks.remarks.some((remark) => remark !== DISCONTINUED);

class RunningRecord {
  constructor(reader, player, correct) {
    const section = document.getElementById(`reader-${reader.number}`);
    Object.assign(this, { reader, section, passage: section.querySelector(".passage"), buttons: [] });
    this.correct = (corrections) => correct(this, corrections);
    this.transport = new Transport(section, reader, player, (time) => this.point(time), this.correct);
    this.layOut();
  }

  /** Keeps the text's lines and paragraphs. A try at a line's first word goes on that word's line. */
  layOut() {
    const { record, traits } = this.reader;
    let [line, waiting] = [this.passage.appendChild(element("p", "")), []];
    record.entries.forEach((entry, index) => {
      const isMute = isOfText(entry) && !entry.weight;
      const button = element(isMute ? "span" : "button", "", element("span", "above"), element("span", "text"));
      if (!isMute) Object.assign(button, { value: index, tabIndex: -1 });
      const opens = ["paragraph", "line"].find((trait) => traits[index].includes(trait));
      if (opens) line = this.passage.appendChild(element("p", opens));
      this.buttons.push(button);
      waiting.push(button, " ");
      if (isOfText(entry) || entry.at === null) line.append(...waiting.splice(0));
    });
    line.append(...waiting);
  }

  /** The indices of the entries that can be marked. */
  get choosable() {
    return [...this.buttons.keys()].filter((index) => this.buttons[index].matches("button:not([hidden])"));
  }

  /** The Tab key stops at one word of a passage. Arrows lead to the others. */
  setTabStop(index) {
    if (this.tabStop) this.tabStop.tabIndex = -1;
    this.tabStop = this.buttons[index];
    if (this.tabStop) this.tabStop.tabIndex = 0;
  }

  /** Returns the next doubtful word, going round to the start after the last. */
  nextToCheck(after) {
    const waiting = this.choosable.filter((index) => this.standings[index].isDoubtful);
    return waiting.find((index) => index > after) ?? waiting[0];
  }

  /** Returns the fields by which a correction names an entry. */
  subject(index) {
    const { entries } = this.reader.record;
    const { position, word, start, end } = entries[index];
    if (position === null) return { about: "speech", start, end };
    const text = entries.filter(isOfText);
    const [before, after] = [position - 1, position + 1].map((each) => text[each]?.word ?? "");
    return { about: "word", position, word, before, after };
  }

  point(time) {
    const isSounding = ({ start, end }) => start !== null && start <= time && time < end;
    this.sounding?.removeAttribute("data-sounding");
    this.sounding = this.buttons[this.reader.record.entries.findIndex(isSounding)];
    this.sounding?.setAttribute("data-sounding", "");
  }

  draw() {
    const { reader } = this;
    reader.placed = place(reader.record, reader.corrections);
    reader.marks = correctedMarks(reader.record, reader.placed);
    this.standings = standingsOf(reader);
    const last = reader.marks.words.findLast((each) => each.weight && isReached(each))?.position;
    this.standings.forEach((standing, index) => this.drawWord(index, standing, standing.entry.position === last));
    if (!this.tabStop || this.tabStop.hidden) this.setTabStop(this.choosable[0]);
    this.drawFigures();
    this.transport.draw();
  }

  drawWord(index, standing, isLast) {
    const { entry, mark, correction, isOutside, isDoubtful } = standing;
    const [button, [above, text]] = [this.buttons[index], lettering(standing)];
    const classes = [isOutside && "outside", isDoubtful && "doubtful", correction && "teachers", isLast && "last"];
    const label = [
      mark !== "aside" && mark !== "adult" && (isOfText(entry) ? entry.word : legible(entry)),
      mark === "correct" ? above.replace(/.*SC$/, "self-corrected") : MARK_NAMES[mark],
      mark === "substituted" && standIn(entry),
      isOutside && "not counted",
      isDoubtful && "to check",
      correction && "your mark",
      isLast && "last word reached",
    ];
    button.className = ["word", mark, ...classes].filter(Boolean).join(" ");
    button.hidden = !isOfText(entry) && this.reader.marks.record.by_hand === "marked";
    button.setAttribute("aria-label", label.filter(Boolean).join(", "));
    // Text that is replaced between the press and the release of a mouse button would swallow the click.
    if (button.firstChild.textContent !== above) button.firstChild.textContent = above;
    if (button.lastChild.textContent !== text) button.lastChild.textContent = text;
  }

  drawFigures() {
    const { marks, placed } = this.reader;
    const { attempted, correct, seconds, wcpm, record } = marks;
    const length = sum(record.entries.map((each) => each.weight));
    const inside = this.standings.filter((each) => !each.isOutside);
    const putRight = inside.flatMap(({ entry, mark, correction }) => {
      if (mark === "self_corrected" && record.by_hand !== "marked") return entry.at;
      return mark === "correct" && correction?.mark === "self_corrected" ? entry.position : [];
    });
    const selfCorrections = new Set(putRight).size;
    const told = marks.words.filter(isTold).length;
    const made = placed.words.size + placed.speech.size + placed.clock.size;
    const time = seconds === null ? "" : ` in ${counted(seconds, "second")}`;
    const isMarked = attempted !== null;
    const lost = sum(marks.words.filter(isLost).map((each) => each.weight));
    const isUnfinished = isMarked && attempted + lost < length;
    this.figures = {
      wcpm,
      accuracy: attempted ? Math.floor((100 * correct) / attempted) : null,
      errors: isMarked ? attempted - correct : null,
      read: isMarked ? attempted / length : null,
      check: isMarked ? inside.filter((each) => each.isDoubtful).length : null,
    };
    const inDoubt = marks.words.filter(isCreditedInDoubt).length;
    this.shown = {
      wcpm: wcpm === null ? "–" : fixed(wcpm, 1) + (isFlagged(marks) ? "*" : ""),
      accuracy: attempted ? `${this.figures.accuracy}%` : "–",
      errors: this.figures.errors ?? "–",
      check: this.figures.check ?? "–",
      read: isMarked ? `${attempted} of ${length}` : "–",
      unfinished: isUnfinished ? "not finished" : lost ? "sound missing" : "",
      count: !isMarked ? "" : [
        `${correct} of ${counted(attempted, "word")} correct${time}.`,
        told ? `${counted(told, "word")} told by an adult.` : "",
        selfCorrections ? `${counted(selfCorrections, "self-correction")}.` : "",
        lost ? `No mark for ${counted(lost, "word")}, whose sound is missing.` : "",
        isUnfinished ? `Not finished: the text has ${length}.` : "",
        record.voices === "unsure" && record.by_hand !== "marked" ? UNSURE_OF_VOICES : "",
      ].join(" "),
      changes: record.by_hand === "marked" ? "marked by hand" : record.by_hand && counted(made, "correction"),
      advice: this.reader.advice.map((advice) => `Next time, ${advice}.`).join(" "),
      remarks: [
        ...marks.remarks.map((remark) => (remark === DISCONTINUED ? "" : "* ") + sentence(remark)),
        ...(record.sound === "ok" || record.problem?.includes(record.sound) ? [] : [`The sound: ${record.sound}.`]),
        ...(inDoubt ? [`The count includes ${counted(inDoubt, "word")} that the sound leaves in doubt.`] : []),
      ].join(" "),
    };
    this.fill(this.section);
    this.section.querySelector(".check").disabled = !this.figures.check;
  }

  /** Writes the figures into the places for them, and shows what belongs to a marked reading or to a refused one. */
  fill(parent) {
    const isRefused = Boolean(this.reader.marks.record.problem);
    for (const each of parent.querySelectorAll("[data-figure]")) each.textContent = this.shown[each.dataset.figure];
    const state = isRefused ? "refused" : "marked";
    for (const each of parent.querySelectorAll("[data-if]")) each.hidden = each.dataset.if !== state;
    parent.classList.toggle("refused", isRefused);
    parent.classList.toggle("flagged", isFlagged(this.reader.marks));
  }
}
