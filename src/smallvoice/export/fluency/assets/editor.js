// The bar at the foot of the window, and the keys, with which a teacher hears a word and corrects its mark.

const AROUND = 1.5; // seconds on each side of a word that is played in context
const REASONS = { hesitated: "It came too late.", out_of_order: "It was read out of order." };

/** For a word that was not said, returns the stretch from the word before its place to the word after, if any. */
function stretchOf(entries, index) {
  if (entries[index].start !== null) return [entries[index].start, entries[index].end];
  const before = entries.findLast((each, other) => other < index && each.start !== null);
  const after = entries.find((each, other) => other > index && each.start !== null);
  return before || after ? [before?.start ?? 0, after?.end ?? before.end + 2 * AROUND] : null;
}

/** Says what the recogniser made of an entry. */
function opinionOf(entry, traits) {
  const { verdict, score, reason, miscue } = entry;
  if (isLost(entry)) return ["Its sound is missing from the recording, so it counts only if you mark it."];
  if (isTold(entry)) return ["The recogniser heard an adult say it before the child did, so it was told."];
  if (entry.voice === "adult") return ["The recogniser took it for an adult’s talk, which counts for nothing."];
  const guess = verdict === "inserted" ? legible(entry) : verdict === "substituted" && !reason && standIn(entry);
  return [
    `The recogniser marked it ${MISCUE_NAMES[verdict === "inserted" && miscue] ?? MARK_NAMES[verdict]}.`,
    REASONS[reason],
    reason === "poor_sound" && "The sound is too poor to be sure.",
    entry.voice === "unsure" && "It is unsure whether the child said it, or an adult.",
    entry.start === null && traits.includes("doubtful") && "It often misses a single word that was read.",
    guess && `It heard “${guess}”${verdict === "substituted" && miscue ? `, ${MISCUE_NAMES[miscue]}` : ""}.`,
    isOfText(entry) && entry.start !== null && `Chance that it was read well: ${Math.round(100 * score)}%.`,
  ];
}

/** Returns the value of the button that stands for an entry's present mark. */
function choiceOf({ entry, mark, correction }) {
  if (mark === "substituted" && isTold(entry)) return "told";
  if (mark === "correct" && correction?.mark === "self_corrected") return "self_corrected";
  return { tried: "self_corrected", aside: "inserted" }[mark] ?? mark;
}

class Editor {
  constructor(bar, player) {
    const [heard, right] = ["heard", "right"].map((name) => bar.querySelector(`[name=${name}]`));
    Object.assign(this, { bar, player, heard, right, record: null, index: null, anchor: null });
    const actions = {
      play: () => this.play(0),
      context: () => this.play(AROUND),
      undo: () => this.mark(""),
      next: () => this.check(this.record),
      close: () => this.close(),
    };
    bar.addEventListener("click", ({ target }) => {
      const button = target.closest("button");
      if (button?.value) this.mark(button.value);
      else if (button) actions[button.name]();
    });
    bar.addEventListener("keydown", (event) => {
      if (!event.target.matches("input, select") || event.key === "Escape") this.onShortcut(event);
      else if (event.key === "Enter" && !event.isComposing) {
        event.preventDefault();
        this.record.buttons[this.index].focus();
      }
    });
    heard.onchange = right.onchange = () => this.describe();
  }

  attach(record) {
    record.passage.addEventListener("click", ({ target, shiftKey }) => {
      const button = target.closest("button");
      if (!button) return;
      this.select(record, Number(button.value), shiftKey);
      if (!shiftKey) this.listen();
    });
    record.passage.addEventListener("keyup", ({ key, target }) => {
      if (key === "Tab") this.select(record, Number(target.value));
    });
    record.passage.addEventListener("keydown", (event) => this.onWordKey(record, event));
    record.section.querySelector(".check").addEventListener("click", () => this.check(record));
  }

  onWordKey(record, event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { choosable } = record;
    const here = choosable.indexOf(Number(event.target.value));
    const moved = { ArrowLeft: here - 1, ArrowRight: here + 1, Home: 0, End: choosable.length - 1 }[event.key];
    if (moved !== undefined) {
      event.preventDefault();
      this.select(record, choosable[moved] ?? choosable[here], event.shiftKey);
    } else if (!this.bar.hidden) {
      this.onShortcut(event);
    }
  }

  onShortcut(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const control = [...this.bar.querySelectorAll("[aria-keyshortcuts]:not([hidden])")].find(
      (each) => each.getAttribute("aria-keyshortcuts").toLowerCase() === event.key.toLowerCase(),
    );
    if (!control) return;
    event.preventDefault();
    if (control.matches("button")) control.click();
    else control.focus();
  }

  /** The indices from the anchor to the chosen entry, of those that take the same marks as it. */
  get chosen() {
    const { entries } = this.record.reader.record;
    const [first, last] = [Math.min(this.anchor, this.index), Math.max(this.anchor, this.index)];
    const isAlike = (index) => isOfText(entries[index]) === isOfText(entries[this.index]);
    return this.record.choosable.filter((index) => index >= first && index <= last && isAlike(index));
  }

  select(record, index, isExtended = false) {
    this.heard.blur(); // so that what was typed goes to the word for which it was typed
    const anchor = isExtended && record === this.record && !this.bar.hidden ? this.anchor : index;
    this.unselect();
    // The bar follows the passage in the document, so that Tab leads from a word to it.
    if (record !== this.record) record.passage.after(this.bar);
    Object.assign(this, { record, index, anchor });
    this.bar.hidden = false;
    this.draw();
    record.setTabStop(index);
    for (const each of this.chosen) record.buttons[each].setAttribute("aria-current", "true");
    record.buttons[index].focus({ preventScroll: true });
    record.buttons[index].scrollIntoView({ block: "nearest" });
  }

  unselect() {
    for (const button of this.record?.buttons ?? []) button.removeAttribute("aria-current");
  }

  close() {
    this.player.stop();
    if (this.bar.hidden) return;
    this.record.buttons[this.index].focus({ preventScroll: true });
    this.heard.blur();
    this.bar.hidden = true;
    this.unselect();
  }

  draw() {
    if (this.bar.hidden) return;
    const { reader, standings, transport } = this.record;
    const [entry, standing, { chosen }] = [reader.record.entries[this.index], standings[this.index], this];
    const find = (selector) => this.bar.querySelector(selector);
    const name = isOfText(entry) ? entry.word : ({ aside: "Other speech", adult: "An adult" }[standing.mark] ?? legible(entry));
    const outside = reader.marks.remarks.includes(DISCONTINUED) ? "after the probe stops" : "after the minute";
    const about = [
      standing.isOutside && `It comes ${outside}, so no mark makes it count.`,
      ...(reader.record.problem || chosen.length > 1 ? [] : opinionOf(entry, reader.traits[this.index])),
    ];
    find(".child").textContent = reader.name;
    find(".chosen").textContent = chosen.length > 1 ? `${chosen.length} chosen` : name || "Unclear speech";
    find(".opinion").textContent = about.filter(Boolean).join(" ");
    for (const button of this.bar.querySelectorAll("button[value]")) {
      button.hidden = button.classList.contains("beyond") === isOfText(entry);
      button.setAttribute("aria-pressed", button.value === choiceOf(standing) && !reader.marks.record.problem);
    }
    const canPlay = transport.hasSound && stretchOf(reader.record.entries, this.index);
    find("[name=play]").hidden = find("[name=context]").hidden = !canPlay;
    find("[name=undo]").disabled = !chosen.some((index) => standings[index].correction);
    find("[name=next]").disabled = this.record.nextToCheck(this.index) === undefined;
    this.heard.disabled = chosen.length > 1;
    this.heard.value = standing.correction?.heard ?? "";
    this.right.parentElement.hidden = chosen.length > 1 || entry.weight < 2 || choiceOf(standing) !== "substituted";
    this.right.replaceChildren(...Array.from({ length: entry.weight }, (_, parts) => new Option(parts)));
    this.right.value = standing.entry.right;
  }

  play(margin) {
    const stretch = stretchOf(this.record.reader.record.entries, this.index);
    if (!this.record.transport.hasSound || !stretch) return;
    this.player.play(this.record.reader, stretch[0] - margin, stretch[1] + margin);
    this.record.transport.goTo(stretch[0]);
  }

  /** While the whole reading plays, it goes on from the chosen word, or undisturbed if that has no time. */
  listen() {
    const { transport, reader } = this.record;
    const { start } = reader.record.entries[this.index];
    if (!transport.isPlaying) this.play(0);
    else if (start !== null) transport.goTo(start);
  }

  check(record) {
    this.select(record, record.nextToCheck(record === this.record && !this.bar.hidden ? this.index : -1));
    this.play(0);
  }

  /** Returns the correction that gives an entry this mark. An empty mark takes the teacher's back. */
  correction(index, mark, details = {}) {
    const subject = this.record.subject(index);
    const { problem, by_hand: byHand } = this.record.reader.marks.record;
    const isAlone = subject.about === "word" && mark && mark !== "left_out" && (problem || byHand === "marked");
    return { ...subject, mark, ...details, ...(isAlone && { alone: true }) };
  }

  mark(mark) {
    const { record } = this;
    // A reading ends in one place, so a new end takes back any other.
    const isEnd = mark === "not_reached";
    const ends = record.choosable.filter((index) => isEnd && record.standings[index].correction?.mark === mark);
    const heard = this.heard.value.trim();
    const details = heard && ["substituted", "self_corrected", "inserted"].includes(mark) ? { heard } : {};
    record.correct([
      ...ends.map((index) => this.correction(index, "")),
      ...(isEnd ? this.chosen.slice(0, 1) : this.chosen).map((index) => this.correction(index, mark, details)),
    ]);
    record.buttons[this.index].focus({ preventScroll: true });
  }

  /** Takes what was said, and how many parts were right. To type another word over a word is to mark it substituted. */
  describe() {
    const standing = this.record.standings[this.index];
    const [choice, heard] = [choiceOf(standing), this.heard.value.trim()];
    const stays = ["self_corrected", "repeated"].includes(choice);
    const mark = stays ? choice : isOfText(standing.entry) ? "substituted" : "inserted";
    const parts = this.right.parentElement.hidden ? {} : { right: Number(this.right.value) };
    this.record.correct([this.correction(this.index, mark, { ...(heard && { heard }), ...parts })]);
  }
}
