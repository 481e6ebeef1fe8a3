// One reader on the page: the marked passage, and the figures above it and in the class table.

const MARK_NAMES = {
  correct: "correct",
  substituted: "substituted",
  skipped: "omitted",
  not_reached: "not reached",
  inserted: "inserted",
  repeated: "repeated",
  self_corrected: "self-corrected",
  aside: "other speech",
};

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function markOf(word, verdict, nextVerdict) {
  if (verdict !== "inserted") return verdict;
  if (word.long) return "aside";
  return word.wrongTry && nextVerdict === "correct" ? "self_corrected" : verdict;
}

/** What is written above the line, and on it. */
function lettering(word, mark) {
  const { word: text, heard } = word.row;
  switch (mark) {
    case "substituted":
      return [word.unclear ? "unclear" : heard, text];
    case "skipped":
      return ["—", text];
    case "inserted":
      return [heard || "unclear", "^"];
    case "self_corrected":
      return [heard, "SC"];
    case "repeated":
      return ["R", word.long ? "…" : text || "…"];
    case "aside":
      return ["", `other speech, ${Math.round(word.end - word.start)} s`];
    default:
      return ["", text];
  }
}

class RunningRecord {
  constructor(reader) {
    this.reader = reader;
    this.section = document.getElementById(`reader-${reader.number}`);
    this.summary = document.getElementById(`summary-${reader.number}`);
    this.passage = this.section.querySelector(".passage");
    this.verdicts = [];
    this.buttons = (this.passage ? reader.words : []).map((word, index) => {
      const isMute = isOfText(word) && !word.counted;
      const button = element(isMute ? "span" : "button", "");
      button.append(element("span", "above"), element("span", "text"));
      if (!isMute) Object.assign(button, { value: index, tabIndex: -1 });
      this.passage.append(button, " ");
      return button;
    });
    this.choosable = [...this.buttons.keys()].filter((index) => this.buttons[index].matches("button"));
    if (this.choosable.length) this.setTabStop(this.choosable[0]);
  }

  /** The Tab key stops at one word of a passage. Arrows lead to the others. */
  setTabStop(index) {
    if (this.tabStop) this.tabStop.tabIndex = -1;
    this.tabStop = this.buttons[index];
    this.tabStop.tabIndex = 0;
  }

  /** The next doubtful word, going round to the start after the last. */
  nextToCheck(after) {
    const waiting = this.choosable.filter((index) => needsCheck(this.reader, index, this.verdicts[index]));
    return waiting.find((index) => index > after) ?? waiting[0];
  }

  draw() {
    if (!this.passage) return;
    this.verdicts = verdictsOf(this.reader);
    const last = lastReached(this.reader);
    this.buttons.forEach((_, index) => this.drawWord(index, index === last));
    this.drawFigures(figuresOf(this.reader, this.verdicts));
  }

  drawWord(index, isLast) {
    const [word, button, verdict] = [this.reader.words[index], this.buttons[index], this.verdicts[index]];
    const mark = markOf(word, verdict, this.verdicts[index + 1]);
    const isDoubtful = needsCheck(this.reader, index, verdict);
    const isTeachers = this.reader.corrections.has(index);
    const classes = ["word", mark, isDoubtful && "doubtful", isTeachers && "teachers", isLast && "last"];
    const className = classes.filter(Boolean).join(" ");
    if (button.className === className) return;
    button.className = className;
    [button.firstChild.textContent, button.lastChild.textContent] = lettering(word, mark);
    const label = [
      mark !== "aside" && word.row.word,
      mark !== "correct" && MARK_NAMES[mark],
      mark === "substituted" && !word.unclear && `heard as ${word.row.heard}`,
      isDoubtful && "to check",
      isTeachers && "your mark",
      isLast && "last word reached",
    ];
    button.setAttribute("aria-label", label.filter(Boolean).join(", "));
  }

  drawFigures({ row, changes, toCheck, isOutrun }) {
    const [words, correct] = [Number(row.words), Number(row.correct)];
    const shown = {
      wcpm: row.wcpm || "–",
      accuracy: words ? `${Math.floor((100 * correct) / words)}%` : "–",
      errors: words - correct,
      check: toCheck,
      count: `${correct} of ${words} words correct${row.seconds && ` in ${Number(row.seconds)} seconds`}.`,
      changes: changes ? `${changes} ${changes === 1 ? "mark" : "marks"} changed` : "",
    };
    for (const place of [this.section, this.summary]) {
      for (const each of place.querySelectorAll("[data-figure]")) each.textContent = shown[each.dataset.figure];
    }
    this.rate = Number(row.wcpm);
    this.section.querySelector(".outrun").hidden = !isOutrun;
    this.section.querySelector(".check").disabled = !toCheck;
  }
}
