"""The running records, as a teacher uses them."""

import shutil

import numpy as np
import pytest
import soxr
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from smallvoice.export.fluency import write_assessments
from smallvoice.io.tables import read_tsv

# Notes what goes to the loudspeaker, and when.
EAVESDROP = """
window.played = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset, seconds) {
  const rate = this.buffer.sampleRate;
  const [first, last] = [offset, offset + seconds].map((time) => Math.round(time * rate));
  played.push({ when, rate, samples: this.buffer.getChannelData(0).subarray(first, last).join(" ") });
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


class Page:
    def __init__(self, chrome, folder):
        self.chrome, self.folder = chrome, folder

    def open(self):
        self.chrome.get((self.folder / "report.html").as_uri())
        self.chrome.execute_script(EAVESDROP + MIDDLE_IN_VIEW)

    def find(self, selector):
        return self.chrome.find_element("css selector", selector)

    def each(self, selector, expression="each.textContent"):
        script = f"return [...document.querySelectorAll(arguments[0])].map((each) => {expression})"
        return self.chrome.execute_script(script, selector)

    def click(self, selector):
        [(x, y)] = self.each(selector, "middleInView(each)")
        for event in ("mousePressed", "mouseReleased"):
            mouse = {"type": event, "x": x, "y": y, "button": "left", "clickCount": 1}
            self.chrome.execute_cdp_cmd("Input.dispatchMouseEvent", mouse)

    def click_word(self, index, reader=0):
        self.click(f"#reader-{reader} .passage [value='{index}']")

    def press(self, *keys):
        ActionChains(self.chrome).send_keys(*keys).perform()

    def wait(self, condition):
        return WebDriverWait(self.chrome, 10, poll_frequency=0.02).until(lambda _: condition())

    def figures(self, reader=0):
        """Words correct per minute, accuracy, errors and words to check."""
        shown = self.each(f"#summary-{reader} td")
        assert shown == self.each(f"#reader-{reader} dd")
        return shown

    def played(self, pieces):
        self.wait(lambda: self.chrome.execute_script("return played.length") >= pieces)
        played = self.chrome.execute_script("return played.splice(0)")
        return [each | {"samples": np.array(each["samples"].split(), float)} for each in played]

    def export(self, table):
        path = self.folder / f"{table}-corrected.tsv"
        path.unlink(missing_ok=True)
        self.click(f"#export-{table}")
        self.wait(lambda: path.exists() and path.stat().st_size)
        return path


@pytest.fixture(scope="module")
def browser(tmp_path_factory, readers):
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("no chromedriver: install chromium and chromium-driver")
    folder = tmp_path_factory.mktemp("assessed")
    write_assessments(folder, readers, first_minute=True)
    options = webdriver.ChromeOptions()
    for flag in ("headless", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "disable-background-networking"):
        options.add_argument(f"--{flag}")
    options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield Page(chrome, folder)


@pytest.fixture
def page(browser):
    browser.open()
    yield browser
    browser.chrome.execute_script("localStorage.clear()")
    assert not browser.chrome.get_log("browser")


def assert_plays(played, planted_sound, start, end):
    """`start` and `end` are seconds into the file."""
    rate = played[0]["rate"]
    heard = soxr.resample(np.concatenate([each["samples"] for each in played]), rate, 16000)
    truth = planted_sound[round(start * 16000) : round(end * 16000)]
    assert len(heard) == pytest.approx(len(truth), abs=2)
    assert np.corrcoef(heard[: len(truth) - 2], truth[:-2])[0, 1] > 0.95


def test_the_passage_is_a_running_record(page):
    assert page.figures() == ["12.0", "66%", "2", "2"]
    assert page.each("#reader-0 .word", "[each.className.slice(5), ...[...each.children].map(c => c.textContent)]") == [
        ["correct", "", "The"],
        ["repeated", "R", "The"],
        ["substituted doubtful", "horse", "house"],
        ["correct", "", "—"],
        ["skipped", "—", "very"],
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
    assert page.each("#summary-2 td") == ["Not marked: does not match the text"] and not page.each("#reader-2 dd")
    assert page.each(".play-all", "each.hidden") == [False, False, False, True]


def test_text_stays_text_and_nothing_is_requested(page, readers):
    assert page.each("#reader-1 .text") == [word.word for word in readers[1].assessment.words]
    assert page.find("#summary-1 a").text == readers[1].utterance.speaker and not page.each("img")
    assert page.chrome.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_a_click_plays_exactly_the_word(page, planted_sound):
    for index, start, end in [(2, 4.5, 5.0), (5, 5.5, 5.9), (10, 23.0, 23.5)]:
        page.click_word(index)
        assert_plays(page.played(1), planted_sound, start, end)
    page.click_word(9)
    first, second = page.played(2)
    assert_plays([first, second], planted_sound, 22.3, 22.8)
    assert second["when"] - first["when"] == pytest.approx(0.2)


def test_play_all_is_exact_whatever_the_decoders_delay(page, planted_sound):
    page.chrome.execute_script(LATE_DECODER)
    page.click("#reader-2 .play-all")
    [played] = page.played(1)
    played["samples"] = played["samples"][: round(0.4 * played["rate"])]
    assert_plays([played], planted_sound, 10.0, 10.4)
    page.wait(lambda: "Play all" in page.find("#reader-2 .play-all").text)


def test_a_correction_survives_a_reload_and_is_exported(page):
    page.click_word(2)
    page.click("#editor [value=correct]")
    page.open()
    assert page.figures() == ["15.0", "83%", "1", "1"]

    words, original = read_tsv(page.export("words")), read_tsv(page.folder / "words.tsv")
    expected = [row | {"corrected_from": ""} for row in original]
    expected[2] |= {"verdict": "correct", "heard": "house", "corrected_from": "substituted"}
    assert words == expected and "\t'=SUM(1)\t" in (page.folder / "words-corrected.tsv").read_text(encoding="utf-8")

    expected = [row | {"corrections": "0"} for row in read_tsv(page.folder / "readers.tsv")]
    expected[0] |= {"correct": "5", "wcpm": "15.0", "corrections": "1"}
    assert read_tsv(page.export("readers")) == expected


def test_another_report_does_not_get_the_corrections(page, readers, tmp_path):
    page.click_word(2)
    page.press("1")
    write_assessments(tmp_path, readers[:1], first_minute=False, audio=False)
    other = Page(page.chrome, tmp_path)
    other.open()
    assert other.figures() == ["12.0", "66%", "2", "2"]


def test_the_end_of_a_reading_can_be_moved(page):
    page.click_word(9)
    page.press("4")
    assert page.figures() == ["40.0", "50%", "2", "2"]  # 2 of 4 words, from 1 s to 4 s
    page.press("1")
    assert page.figures() == ["9.3", "60%", "2", "2"]  # 3 of 5, to 20.3 s
    page.press(Keys.RIGHT, "u", Keys.END, "1")
    assert page.figures() == ["15.0", "62%", "3", "2"]  # 5 of 8: "at" is omitted, and the dash is no word
    assert page.find("#reader-0 .outrun").is_displayed()


def test_a_reader_who_was_cut_off_keeps_the_whole_minute(page):
    page.click_word(6, reader=1)
    page.press("4")
    assert page.figures(1) == ["6.0", "100%", "0", "0"]


def test_rates_are_rounded_as_in_python(page):
    rates = [56.25, 56.75, 0.35, 99.95]
    assert page.chrome.execute_script("return arguments[0].map(tenths)", rates) == [f"{rate:.1f}" for rate in rates]


def test_the_keyboard_is_enough(page, planted_sound):
    page.each("#reader-0 a", "each.focus()")
    page.press(Keys.TAB, Keys.RIGHT, Keys.ENTER)
    assert_plays(page.played(1), planted_sound, 4.0, 4.3)
    page.press("n", "2", "n", "3", Keys.ESCAPE)
    assert page.figures() == ["9.0", "50%", "3", "0"] and not page.find("#editor").is_displayed()
    assert page.chrome.switch_to.active_element.accessible_name == "old, omitted, your mark"


def test_a_browser_that_keeps_nothing_gives_a_warning(page):
    assert not page.find("#no-storage").is_displayed()
    page.chrome.execute_script("Storage.prototype.setItem = () => { throw new DOMException('full') }")
    page.click_word(2)
    page.press("1")
    assert page.find("#no-storage").is_displayed() and page.figures()[0] == "15.0"


def test_the_page_fits_a_phone(page):
    metrics = {"width": 340, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.chrome.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    page.click_word(2)
    edges = page.each("table, .word, #editor button", "each.getBoundingClientRect().right")
    page.chrome.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert max(edges) <= 340
