// The bar at the foot of the window, and the keys, with which a teacher hears a word and corrects its mark.

const AROUND = 1.5; // seconds on each side of a word that is played in context

/** For a word that was not said, the stretch from the word before its place to the word after. */
function stretchOf(words, index) {
  if (words[index].start !== null) return [words[index].start, words[index].end];
  const before = words.findLast((word, other) => other < index && word.start !== null);
  const after = words.find((word, other) => other > index && word.start !== null);
  return [before?.start ?? 0, after?.end ?? (before?.end ?? 0) + 2 * AROUND];
}

function opinionOf(word) {
  const { verdict, heard, score } = word.row;
  const hasGuess = verdict === "inserted" ? heard : verdict === "substituted" && !word.unclear;
  return [
    `The recogniser marked it ${MARK_NAMES[verdict]}.`,
    hasGuess && `It heard “${heard}”.`,
    word.counted && !isUnsaid(verdict) && `Chance that it was read well: ${Math.round(100 * score)}%.`,
  ]
    .filter(Boolean)
    .join(" ");
}

class Editor {
  constructor(bar, player, onChange) {
    Object.assign(this, { bar, player, onChange, record: null, index: null });
    const actions = {
      play: () => this.play(0),
      context: () => this.play(AROUND),
      undo: () => this.undo(),
      next: () => this.check(this.record),
      close: () => this.close(),
    };
    bar.addEventListener("click", ({ target }) => {
      const button = target.closest("button");
      if (button?.value) this.mark(button.value);
      else if (button) actions[button.name]();
    });
    bar.addEventListener("keydown", (event) => this.onShortcut(event));
  }

  attach(record) {
    record.passage.addEventListener("click", ({ target }) => {
      const button = target.closest("button");
      if (!button) return;
      this.select(record, Number(button.value));
      this.play(0);
    });
    record.passage.addEventListener("keyup", ({ key, target }) => {
      if (key === "Tab") this.select(record, Number(target.value));
    });
    record.passage.addEventListener("keydown", (event) => this.onWordKey(record, event));
    record.section.querySelector(".check").addEventListener("click", () => this.check(record));
  }

  onWordKey(record, event) {
    if (event.ctrlKey || event.metaKey || event.altKey || ["Tab", "Shift"].includes(event.key)) return;
    const { choosable } = record;
    const place = choosable.indexOf(Number(event.target.value));
    const moved = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: choosable.length - 1 }[event.key];
    this.select(record, choosable[moved] ?? choosable[place]);
    if (moved === undefined) this.onShortcut(event);
    else event.preventDefault();
  }

  onShortcut(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const button = [...this.bar.querySelectorAll("button:not([hidden])")].find(
      (each) => each.getAttribute("aria-keyshortcuts")?.toLowerCase() === event.key.toLowerCase(),
    );
    if (!button) return;
    event.preventDefault();
    button.click();
  }

  select(record, index) {
    this.record?.buttons[this.index].removeAttribute("aria-current");
    // The bar follows the passage in the document, so that Tab leads from a word to it.
    if (record !== this.record) record.passage.after(this.bar);
    Object.assign(this, { record, index });
    this.bar.hidden = false;
    this.draw();
    record.setTabStop(index);
    record.buttons[index].setAttribute("aria-current", "true");
    record.buttons[index].focus({ preventScroll: true });
    record.buttons[index].scrollIntoView({ block: "nearest" });
  }

  close() {
    this.player.stop();
    this.bar.hidden = true;
    this.record.buttons[this.index].removeAttribute("aria-current");
    this.record.buttons[this.index].focus();
  }

  draw() {
    if (!this.record) return;
    const word = this.record.reader.words[this.index];
    this.bar.querySelector(".chosen").textContent = word.long ? "Other speech" : word.row.word || "Unclear speech";
    this.bar.querySelector(".opinion").textContent = opinionOf(word);
    for (const button of this.bar.querySelectorAll("button[value]")) {
      button.hidden = button.classList.contains("beyond") === isOfText(word);
      button.setAttribute("aria-pressed", button.value === this.record.verdicts[this.index]);
    }
    for (const button of this.bar.querySelectorAll(".sound")) button.hidden = !this.record.hasSound;
    this.bar.querySelector("[name=undo]").disabled = !this.record.reader.corrections.has(this.index);
    this.bar.querySelector("[name=next]").disabled = this.record.nextToCheck(this.index) === undefined;
  }

  play(margin) {
    if (!this.record.hasSound) return;
    const [start, end] = stretchOf(this.record.reader.words, this.index);
    this.player.play(this.record.reader, start - margin, end + margin);
  }

  check(record) {
    this.select(record, record.nextToCheck(record === this.record ? this.index : -1));
    this.play(0);
  }

  mark(verdict) {
    setVerdict(this.record.reader, this.index, verdict);
    this.onChange(this.record);
    this.select(this.record, this.index);
  }

  undo() {
    this.record.reader.corrections.delete(this.index);
    this.onChange(this.record);
    this.select(this.record, this.index);
  }
}
