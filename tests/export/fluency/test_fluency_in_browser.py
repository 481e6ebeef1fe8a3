"""The running records, as a teacher uses them."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import soxr
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from export.fluency.pages import write_assessments
from export.fluency.saved_files import BAD_FILES, retold
from reading.counting_cases import CASES, assert_as_expected, corrections_of, random_case, record_of, saved_corrections
from smallvoice.data.dataset import Utterance
from smallvoice.export.fluency.page import plain_record
from smallvoice.export.fluency.reader import Reader
from smallvoice.io.tables import read_tsv
from smallvoice.reading.corrections import corrected_marks, place
from smallvoice.reading.counting import count
from smallvoice.text.printed import Printed

RELEASED = Path(__file__).parents[2] / "released" / "50a06d8" / "english"
KIM, SHORT, REFUSED, UNREADABLE, CHLOE = range(5)
FIRST_FIGURES = ["12.0", "66%", "2", "3"]  # of Kim

# Notes what goes to the loudspeaker, up to half a second of each piece, and when.
EAVESDROP = """
window.played = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset, seconds) {
  const rate = this.buffer.sampleRate;
  const [first, last] = [offset, offset + seconds].map((time) => Math.round(time * rate));
  const samples = this.buffer.getChannelData(0).subarray(first, Math.min(last, first + rate / 2 + 1));
  played.push({ when, seconds, rate, samples });
  start.call(this, when, offset, seconds);
};
"""
MIDDLE_IN_VIEW = """
window.middleInView = (element) => {
  element.scrollIntoView({ block: "center" });
  const { x, y, width, height } = element.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
};
"""
# Stands for a browser whose decoder has another delay.
LATE_DECODER = """
const decode = AudioContext.prototype.decodeAudioData;
AudioContext.prototype.decodeAudioData = async function (bytes) {
  const buffer = await decode.call(this, bytes);
  const late = this.createBuffer(1, buffer.length + 2000, buffer.sampleRate);
  late.copyToChannel(buffer.getChannelData(0), 0, 2000);
  return late;
};
"""
COUNT = """
return JSON.stringify(JSON.parse(arguments[0]).map(([plain, corrections]) => {
  const record = withBlanks(plain);
  const placed = place(record, corrections);
  const marks = correctedMarks(record, placed);
  const figures = [marks.attempted, marks.correct, marks.seconds, marks.wcpm];
  const words = marks.words.map(({ weight, right, at, ...word }) => word);
  return [words, figures, marks.remarks, placed.unkept.map((each) => each.changed)];
}));
"""


class Page:
    def __init__(self, chrome, folder, downloads):
        self.chrome, self.folder, self.downloads = chrome, folder, downloads

    def open(self, folder=None):
        self.chrome.get(((folder or self.folder) / "report.html").as_uri())
        self.run(EAVESDROP + MIDDLE_IN_VIEW)

    def run(self, script, *arguments):
        return self.chrome.execute_script(script, *arguments)

    def go_to(self, reader):
        script = "addEventListener('hashchange', () => arguments[1]()); location.hash = arguments[0]"
        self.chrome.execute_async_script(script, "class" if reader is None else f"reader-{reader}")

    def find(self, selector):
        return self.chrome.find_element("css selector", selector)

    def each(self, selector, expression="each.textContent"):
        return self.run(f"return [...document.querySelectorAll(arguments[0])].map((each) => {expression})", selector)

    def seen(self, selector):
        """Return the text of those elements that are displayed."""
        return [text for text in self.each(selector, "each.checkVisibility() ? each.innerText : null") if text]

    def click(self, selector, *, shift=False):
        [(x, y)] = filter(None, self.each(selector, "each.checkVisibility() && middleInView(each)"))
        for event in ("mousePressed", "mouseReleased"):
            mouse = {"type": event, "x": x, "y": y, "button": "left", "clickCount": 1, "modifiers": 8 * shift}
            self.chrome.execute_cdp_cmd("Input.dispatchMouseEvent", mouse)

    def click_word(self, index, **keys):
        self.click(f".open .passage [value='{index}']", **keys)

    def mark(self, reader, index, *keys):
        self.go_to(reader)
        self.click_word(index)
        self.press(*keys)

    def press(self, *keys):
        ActionChains(self.chrome).send_keys(*keys).perform()

    def wait(self, condition):
        return WebDriverWait(self.chrome, 10, poll_frequency=0.02).until(lambda _: condition())

    def figures(self, reader=KIM):
        """Return words correct per minute, accuracy, errors and words to check."""
        shown = self.each(f"#summary-{reader} td:not(.unmarked, .read), #reader-{reader} dd")
        assert shown[:4] == shown[4:]
        return shown[:4]

    def marks(self, reader):
        parts = "[each.className.slice(5), ...[...each.children].map((part) => part.textContent)]"
        return self.each(f"#reader-{reader} .word", parts)

    def played(self, pieces):
        self.wait(lambda: self.run("return played.length") >= pieces)
        played = self.run("return played.splice(0).map((each) => ({ ...each, samples: each.samples.join(' ') }))")
        return [each | {"samples": np.array(each["samples"].split(), float)} for each in played]

    def download(self, action, name):
        (path := self.downloads / name).unlink(missing_ok=True)
        self.click(f"[data-action={action}]")
        self.wait(lambda: path.exists() and path.stat().st_size)
        return path

    def load(self, path):
        self.each("#loaded", "each.replaceChildren()")
        self.find("#file").send_keys(str(path))
        return self.wait(lambda: self.each("#loaded")[0])

    def emulated(self, command, settings, look):
        self.chrome.execute_cdp_cmd(f"Emulation.{command}", settings)
        try:
            return look()
        finally:
            self.chrome.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
            self.chrome.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    def printed(self):
        return self.emulated("setEmulatedMedia", {"media": "print"}, lambda: self.run("return document.body.innerText"))


@pytest.fixture(scope="module")
def browser(tmp_path_factory, readers):
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("no chromedriver: install chromium and chromium-driver")
    folder, downloads = map(tmp_path_factory.mktemp, ("assessed", "downloads"))
    write_assessments(folder, readers)
    options = webdriver.ChromeOptions()
    for flag in ("headless", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "disable-background-networking"):
        options.add_argument(f"--{flag}")
    options.add_argument("--window-size=800,800")
    allowed = {"profile.default_content_setting_values.automatic_downloads": 1}
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads), **allowed})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield Page(chrome, folder, downloads)


@pytest.fixture
def blank(browser):
    """Give the browser with nothing in its storage, for a test that opens a page of its own."""
    yield browser
    browser.run("localStorage.clear()")
    assert not browser.chrome.get_log("browser")


@pytest.fixture
def page(blank):
    blank.open()
    return blank


def assert_plays(played, planted_sound, start, end):
    """`start` and `end` are seconds into the file."""
    rate = played[0]["rate"]
    heard = soxr.resample(np.concatenate([each["samples"] for each in played]), rate, 16000)
    truth = planted_sound[round(start * 16000) : round(end * 16000)]
    assert len(heard) == pytest.approx(len(truth), abs=2)
    assert np.corrcoef(heard[: len(truth) - 2], truth[:-2])[0, 1] > 0.95


def counted_by_page(page, cases):
    given = [(plain_record(record_of(case)), saved_corrections(case)) for case in cases]
    return json.loads(page.run(COUNT, json.dumps(given)))


def test_the_page_counts_as_the_command_does(page, rng):
    for case, found in zip(CASES.values(), counted_by_page(page, CASES.values()), strict=True):
        assert_as_expected(case, *found)
    cases = [random_case(rng) for _ in range(500)]
    for case, found in zip(cases, counted_by_page(page, cases), strict=True):
        placed = place(record := record_of(case), corrections_of(case))
        marks = corrected_marks(record, placed)
        figures, unkept = [marks.attempted, marks.correct, marks.seconds, marks.wcpm], placed.unkept
        assert found == [[*map(vars, marks.words)], figures, [*marks.remarks], [c.changed for c in unkept]], case


def test_the_passage_is_a_running_record_in_its_printed_lines(page, readers):
    assert page.figures() == FIRST_FIGURES
    assert page.marks(KIM) == [
        ["correct", "", "The"],
        ["repeated", "R", "The"],
        ["substituted doubtful", "horse", "house"],
        ["correct", "", "—"],
        ["skipped doubtful", "—", "very"],
        ["inserted", "big", "^"],
        ["correct doubtful", "", "old"],
        ["aside", "", "other speech, 12 s"],
        ["self_corrected", "want", "SC"],
        ["correct", "", "went"],
        ["correct last", "", "dark"],
        ["not_reached", "", "at"],
        ["not_reached", "", "—"],
        ["not_reached", "", "night."],
    ]
    assert page.marks(CHLOE) == [
        ["tried", "/st-/", "try"],
        ["correct", "", "Stop"],
        ["substituted", "/th·a/", "that"],
        ["substituted", "hesitated", "big"],
        ["correct last", "", "ice-cream"],
        ["substituted outside", "unclear", "van"],
        ["correct outside", "", "now"],
    ]
    assert page.marks(SHORT)[-1] == ["not_reached doubtful", "", "end"]
    lines = page.each("#reader-0 .passage p", "[each.className, each.querySelector('.text').textContent]")
    assert lines == [["", "The"], ["line", "old"], ["paragraph", "SC"]]
    title, left_out = page.each(".title, .left-out")
    assert title == "The Night" and "a title; 3 numbers" in left_out
    assert page.each(".transport", "each.hidden") == [False, False, False, True, False]
    # Text stays text, and nothing is requested.
    assert page.each(f"#reader-{SHORT} .text") == [word.word for word in readers[SHORT].assessment.words]
    assert not page.each("img") and page.run("return performance.getEntriesByType('resource').length") == 0


def test_the_class_table_can_be_sorted_and_flags_a_rate_that_is_not_of_a_minute(page):
    assert page.seen("tbody a") == ["=1+1<img/src=x>", "007", "Chloe Smith", "kim", "max"]
    assert page.seen(f"#summary-{REFUSED} td") == ["Not marked: does not match the text"]
    assert page.seen(f"#summary-{KIM} .read *") == ["6 of 8", "not finished"]
    [remarks] = page.seen(".remarks")
    assert "no one-minute score" in remarks and "clipped" in remarks
    assert "turn the recording level down" in page.each(f"#reader-{SHORT} .advice")[0]
    page.click("thead [name=wcpm]")
    assert page.seen("td.wcpm") == ["3.0", "12.0", "240.0*"]
    page.click("thead [name=wcpm]")
    assert page.seen("td.wcpm") == ["12.0", "3.0", "240.0*"] and page.seen("tbody a")[3:] == ["007", "max"]
    assert page.each(f"#summary-{SHORT} .bar", "each.offsetWidth") == [0]


def test_a_click_plays_exactly_the_word_and_play_all_goes_on_from_it(page, planted_sound):
    page.go_to(KIM)
    page.click(".open .play-all")
    page.played(2)
    page.click_word(9)
    first, second = page.played(2)
    assert_plays([first], planted_sound, 22.3, 22.5)
    assert second["seconds"] == 20 and page.seen(".play-all") == ["❚❚ Pause"]
    page.press(Keys.ESCAPE)
    page.click_word(2)
    assert_plays(page.played(1), planted_sound, 4.5, 5.0)
    page.click_word(9)
    first, second = page.played(2)
    assert_plays([first, second], planted_sound, 22.3, 22.8)
    assert second["when"] - first["when"] == pytest.approx(0.2)


def test_words_after_the_minute_play_their_own_sound_and_stay_outside_it(page, planted_sound):
    page.mark(CHLOE, 5, "1")
    assert_plays(page.played(1), planted_sound, 61.0, 61.4)
    assert page.figures(CHLOE) == ["3.0", "60%", "2", "0"] and "after the minute" in page.seen(".opinion")[0]


def test_the_sound_pauses_at_the_minutes_end_for_one_who_marks_alone(page):
    page.go_to(CHLOE)
    page.run(f"const own = records[{CHLOE}]; own.correct([{{ ...own.subject(1), mark: 'correct', alone: true }}])")
    page.run(f"records[{CHLOE}].transport.goTo(59.9)")
    page.click(".open .play-all")
    page.wait(lambda: page.seen(".time") == ["1:00 of 1:03 The minute is over."])


def test_a_refused_recording_can_be_played_and_marked_by_hand(page, planted_sound):
    page.run(LATE_DECODER)
    page.go_to(REFUSED)
    page.click(".open .play-all")
    [played] = page.played(1)
    played["samples"] = played["samples"][: round(0.4 * played["rate"])]
    assert_plays([played], planted_sound, 10.0, 10.4)
    page.wait(lambda: page.seen(".play-all") == ["▶ Play all"])
    assert not page.seen("dd")
    page.click_word(1)
    page.press("2", Keys.RIGHT, Keys.RIGHT, "1")
    assert page.seen("dd") == ["450.0*", "75%", "1", "0"] and "until the clock is set" in page.seen(".remarks")[0]
    page.click(".open .clock p:first-of-type button")
    page.click(".open [name=ended]")
    page.press("6", Keys.ENTER)
    assert page.figures(REFUSED) == ["30.0", "75%", "1", "0"] and page.seen(".changes") == ["marked by hand"]


def test_the_end_of_a_reading_can_be_moved_and_undo_gives_the_first_figures(page):
    page.mark(KIM, 9, "4")
    assert page.figures() == ["40.0", "50%", "2", "3"]  # 2 of 4 words, from 1 s to 4 s
    page.press(Keys.RIGHT, "4")
    assert page.figures() == ["9.3", "60%", "2", "3"]  # 3 of 5, to 20.3 s
    page.press("1", "u")
    assert page.figures() == FIRST_FIGURES and not page.each(".passage .teachers")


def test_every_kind_of_correction_reaches_the_commands_tables_as_the_page_exports_them(page, readers, tmp_path):
    page.mark(KIM, 5, "4", Keys.RIGHT, "t", "older", Keys.ENTER, "5", Keys.RIGHT, Keys.RIGHT, Keys.RIGHT)
    page.press("t", "=1 went")
    page.click_word(0)  # what was typed goes to the word for which it was typed
    page.click_word(2, shift=True)
    page.press("6")
    assert [each for each in page.marks(KIM) if "teachers" in each[0]] == [
        ["left_out teachers", "", "The"],
        ["left_out teachers", "", "house"],
        ["removed teachers", "big", "^"],
        ["correct teachers", "older SC", "old"],
        ["substituted teachers", "=1 went", "went"],
    ]
    assert page.figures() == ["6.9", "50%", "2", "1"]  # 2 of 4 words, from 3.5 s to 21 s
    page.mark(CHLOE, 4, "2")
    page.find("[name=right]").send_keys("1")
    assert page.figures(CHLOE)[:3] == ["2.0", "40%", "3"]
    page.mark(REFUSED, 3, "4")
    page.go_to(None)
    assert page.seen(".if-unsaved")
    shutil.copy(page.download("save", "corrections.json"), tmp_path)
    assert not page.seen(".if-unsaved")
    write_assessments(tmp_path, readers, audio=False)
    for table in ("words", "readers"):
        exported = page.download(table, f"{table}-corrected.tsv").read_bytes()
        assert exported == b"\xef\xbb\xbf" + (tmp_path / f"{table}.tsv").read_bytes()
    notes = [row["note"].split("; ")[-1] for row in read_tsv(tmp_path / "readers.tsv")]
    assert (notes[KIM], notes[REFUSED]) == ("corrected by hand", "marked by hand")

    book = openpyxl.load_workbook(page.download("workbook", "running-records.xlsx"))
    assert [row[0] for row in book["readers"].values] == ["name", "kim", "=1+1<img/src=x>", "007", "max", "Chloe Smith"]
    assert list(book["readers"].values)[1][:6] == ("kim", "kim-1", 4, 2, 17.5, 6.9)
    assert [row[3] or "" for row in book["words"].values][1:] == [r["word"] for r in read_tsv(tmp_path / "words.tsv")]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_an_adults_words_are_shown_corrected_and_exported(blank, readers, tmp_path):
    rows = ["Go correct 1 2", "to substituted 5 6 reason=told voice=adult", "+ inserted 7 9 voice=adult"]
    record = record_of({"record": [*rows, "bed correct 9 10 voice=unsure", "now correct 10 11"]})
    helped = [replace(readers[KIM], assessment=count(replace(record, voices="unsure")), text=Printed("Go to bed now"))]
    write_assessments(tmp_path, helped, audio=False)
    blank.open(tmp_path)
    blank.go_to(0)
    told, talk, unsure = ["substituted", "told", "to"], ["adult", "", "adult, 2 s"], ["voice unsure", "bed"]
    assert blank.marks(0)[1:4] == [told, talk, ["correct doubtful", *unsure]]
    assert re.search("1 word told by an adult.*Unsure of the voices", blank.seen("[data-figure=count]")[0])
    blank.click_word(1)
    assert blank.each("#editor [aria-pressed=true]", "each.value") == ["told"]
    blank.press("1", Keys.RIGHT, Keys.RIGHT, "7", Keys.RIGHT, "7")
    assert blank.figures(0) == ["24.0", "50%", "2", "0"]  # 2 of 4 words, from 1 s to 6 s
    blank.go_to(None)
    shutil.copy(blank.download("save", "corrections.json"), tmp_path)
    write_assessments(tmp_path, helped, audio=False)
    for table in ("words", "readers"):
        assert (
            blank.download(table, f"{table}-corrected.tsv").read_bytes()[3:] == (tmp_path / f"{table}.tsv").read_bytes()
        )
    assert [row["reason"] for row in read_tsv(tmp_path / "words.tsv")] == ["", "", "", "told", "told"]
    assert [(row["told"], row["voices"]) for row in read_tsv(tmp_path / "readers.tsv")] == [("2", "unsure")]


def test_corrections_stay_with_their_reading_through_a_rerun_and_a_file(blank, readers, tmp_path):
    page, kim = blank, readers[KIM]
    write_assessments(tmp_path, readers[:2], audio=False)
    page.open(tmp_path)
    page.mark(KIM, 2, "1", Keys.RIGHT, "1")
    page.mark(SHORT, 1, "3")
    # A classmate comes first, another has left, and Kim's file has another name and her text another word.
    renamed = replace(retold(kim, "very", "really"), utterance=replace(kim.utterance, id="k", speaker="Kimberley"))
    write_assessments(tmp_path, [readers[CHLOE], renamed], audio=False)
    page.open(tmp_path)
    assert page.figures(1) == ["15.0", "83%", "1", "2"] and page.figures(0)[0] == "3.0"
    changed, gone = page.seen("#unkept li")
    assert "Kimberley" in changed and "“very”, correct" in changed and "“=SUM(1)”, omitted" in gone
    saved = shutil.copy(page.download("save", "corrections.json"), tmp_path)

    page.run("localStorage.clear()")
    page.open()
    assert page.figures() == FIRST_FIGURES and "2 readings" in page.load(saved)
    assert page.figures() == ["18.0", "100%", "0", "1"] and page.figures(SHORT)[2] == "1"

    # What the command has applied from the file can be taken back for good.
    page.run("localStorage.clear()")
    write_assessments(tmp_path, [kim], audio=False)
    page.open(tmp_path)
    assert page.figures()[0] == "18.0" and not page.seen(".if-unsaved")
    page.mark(0, 2, "u")
    page.open(tmp_path)
    assert page.figures()[0] == "15.0" and page.seen(".if-unsaved")


def test_a_bad_file_is_refused_as_the_command_refuses_it(page, tmp_path):
    script = "return arguments[0].map((text) => { try { store.open(text) } catch (error) { return error.message } })"
    messages = page.run(script, [text for text, _ in BAD_FILES])
    assert [cause in message for (_, cause), message in zip(BAD_FILES, messages, strict=True)] == [True] * len(messages)
    (path := tmp_path / "other.json").write_text('{"format": "smallvoice corrections", "version": 1, "readings": []}')
    assert page.load(path) == "other.json was not loaded: none of its recordings is on this page."


def test_corrections_from_the_page_of_a_release_are_taken_over(blank, readers, tmp_path):
    page = blank
    page.open(shutil.copytree(RELEASED / "assessed", tmp_path, dirs_exist_ok=True))
    for reader, key in enumerate("23"):
        page.click(f"#reader-{reader} [value='1']")
        page.press(key)
    rows = [row for row in read_tsv(tmp_path / "words.tsv") if row["utt"] == "book"]
    record = record_of({"record": [f"{row['word']} correct {row['start']} {row['end']}" for row in rows]})
    book = Reader(replace(readers[KIM].utterance, id="book"), count(record))
    another_dog = replace(readers[CHLOE], utterance=replace(readers[CHLOE].utterance, id="dog"))
    for _ in range(2):
        write_assessments(tmp_path, [another_dog, book], audio=False)
        page.open(tmp_path)
        assert page.each(".passage .teachers", "each.ariaLabel") == ["reads, substituted, your mark"]
        [unkept] = page.seen("#unkept li")
        assert "dog is not here: word 2" in unkept


def test_only_the_child_who_is_open_is_marked_and_printed(page):
    page.mark(KIM, 2, "c")
    assert page.seen("#editor .child") == ["kim"]
    page.click(".open [data-step='-1']")
    page.wait(lambda: "Chloe Smith" in page.chrome.title)
    page.press("3")
    assert not page.seen("#editor") and page.figures() == FIRST_FIGURES and not page.each(".passage .teachers")
    page.run("window.print = () => dispatchEvent(new Event('beforeprint'))")
    page.click("[data-action=print]")
    sheet = page.printed()
    assert all(each in sheet for each in ("RUNNING RECORD", "Chloe Smith", "2026-09-01", "ice-cream", "Printed on"))
    assert not any(each in sheet for each in ("kim", "007", "max", "12.0", "Save"))
    page.go_to(None)
    assert "ice-cream" not in page.printed()
    page.click("[data-action=printAll]")
    assert page.printed().count("RUNNING RECORD") == 5


def test_dated_readings_give_a_median_and_growth(blank, readers, tmp_path):
    def reading(name, rate, rules=()):
        record = record_of({"record": [f"a correct 0 {60 / rate}", "b not_reached"], "rules": rules})
        return Reader(Utterance(name, name.replace(" ", "_"), tmp_path / "gone.wav", recording=name), count(record))

    rates = {"(2026-09-01)": 10, "2026-09-01_0900": 20, "20260901": 60, "2026-09-08": 24, "2026-09-29": 40}
    ana = [reading(f"Ana Li {day}", rate) for day, rate in rates.items()]
    others = [reading("Bo 2026-09-01", 10), reading("Bo 2026-09-02", 30), reading("Cy 2026-09-01", 5), reading("Cy", 6)]
    write_assessments(tmp_path, [*ana, reading("Ana Li 2026-10-01", 120, ["first_minute"]), *others], audio=False)
    blank.open(tmp_path)
    weekly = np.polyfit([0, 1, 4], [20, 24, 40], 1)[0]
    assert blank.seen("#growth tbody :is(th, li, td:not(.days))") == [
        *("Ana Li 5 readings, without 1 flagged or not marked", "2026-09-01: 20.0", "2026-09-08: 24.0"),
        *("2026-09-29: 40.0", "24.0", f"+{weekly:.1f}"),
        *("Bo 2 readings", "2026-09-01: 10.0", "2026-09-02: 30.0", "20.0", "\N{EN DASH}"),
    ]
    blank.go_to(6)
    assert blank.seen(".growth tbody th") == ["Bo 2 readings"]


def test_the_keyboard_is_enough(page, planted_sound):
    page.go_to(KIM)
    page.each(".open .slider", "each.focus()")
    page.press(Keys.TAB, Keys.RIGHT, Keys.ENTER)
    assert_plays(page.played(1), planted_sound, 4.0, 4.3)
    page.press("n", "2", "n", "3", "n", "3", Keys.ESCAPE, Keys.PAGE_DOWN, "1")
    assert page.figures() == ["9.0", "50%", "3", "0"] and not page.seen("#editor")
    assert page.chrome.switch_to.active_element.accessible_name == "old, omitted, your mark"


def test_a_browser_that_keeps_nothing_gives_a_warning(page):
    assert not page.seen("#no-storage")
    page.run("Storage.prototype.setItem = () => { throw new DOMException('full') }")
    page.mark(KIM, 2, "1")
    assert page.seen("#no-storage") and page.figures()[0] == "15.0"
    page.download("save", "corrections.json")


def test_the_page_fits_a_phone_and_a_finger(page):
    def look():
        assert page.each("tbody a", "each.getBoundingClientRect().height") == [44] * 5  # no name is broken
        boxes = page.each("table, button, input", "each.checkVisibility() && each.getBoundingClientRect()")
        page.mark(KIM, 2, "1")
        return boxes + page.each("button, input, nav a", "each.checkVisibility() && each.getBoundingClientRect()")

    metrics = {"width": 340, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    boxes = list(filter(None, page.emulated("setDeviceMetricsOverride", metrics, look)))
    assert max(box["right"] for box in boxes) <= 340 and min(box["height"] for box in boxes) >= 44
