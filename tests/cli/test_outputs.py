import shutil
from pathlib import Path

import pytest

from smallvoice.audio.samples import write_audio
from smallvoice.base.shipped import shipped_file
from smallvoice.recognition.graph_cache import kept_graph
from smallvoice.recognition.model_file import load_model_file

INPUT, KIND = "would be overwritten", "is in the way"


@pytest.fixture(autouse=True)
def study(child_utterances, tmp_path, monkeypatch):
    """The current folder has DATA in each form, and a model that cannot be loaded."""
    monkeypatch.chdir(tmp_path)
    (words, samples), *_ = child_utterances.values()
    for name in ("rec/a.wav", "listed/a.wav", "other.wav"):
        write_audio(Path(name), samples, 16000)
    texts = {
        **dict.fromkeys(("rec/a.txt", "notes.txt"), " ".join(words)),
        "listed/Metadata.csv": f"file,text\na.wav,{' '.join(words)}",
        "kaldi/wav.scp": "a rec/a.wav",
        "kaldi/text": f"a {' '.join(words)}",
        "kaldi/segments": "a a 0 1",
        "packed/wav.scp": "a audio.ark:2",
        "m.npz": "A refusal comes before the model is read.",
    }
    for name, text in texts.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(f"{text}\n")
    Path("audio.ark").write_bytes(b"a " + Path("other.wav").read_bytes())
    Path("out").mkdir()


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def assert_refused(cli, arguments, name, cause):
    before = contents()
    status, _, messages = cli(*arguments)
    assert status == 2 and f"error: {name}: " in messages and cause in messages, messages
    assert contents() == before


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        ("adapt m.npz rec rec/a.wav", "rec/a.wav", INPUT),
        ("adapt m.npz rec rec/new/../a.wav", "rec/new/../a.wav", INPUT),
        ("adapt m.npz rec/a.wav rec/a.txt", "rec/a.txt", INPUT),
        ("adapt m.npz rec m.npz", "m.npz", INPUT),
        ("adapt m.npz rec notes.txt", "notes.txt", KIND),
        ("adapt m.npz rec other.wav", "other.wav", KIND),
        ("adapt m.npz rec out", "out", KIND),
        ("modify other.wav other.wav", "other.wav", INPUT),
        ("features kaldi kaldi/wav.ark", "kaldi/wav.scp", INPUT),
        ("features rec kaldi/wav.ark", "kaldi/wav.scp", KIND),
        ("features rec packed/wav.ark", "packed/wav.scp", KIND),
        ("features packed audio.ark", "audio.ark", INPUT),
        ("features rec audio.ark", "audio.ark", KIND),
    ],
)
def test_a_named_output_is_refused(cli, command, name, cause):
    assert_refused(cli, command.split(), name, cause)


@pytest.mark.parametrize(
    ("command", "name", "original"),
    [
        ("align m.npz rec out --overwrite", "out/a.TextGrid", "rec/a.txt"),
        ("align m.npz listed out --format csv --overwrite", "out/alignments.csv", "listed/Metadata.csv"),
        ("align m.npz kaldi out", "out/words.ctm", "kaldi/segments"),
        ("align m.npz packed out --draft", "out/a.TextGrid", "packed/wav.scp"),
        ("align m.npz rec out --lexicon notes.txt", "out/quality.tsv", "notes.txt"),
        ("assess m.npz kaldi out", "out/readers.tsv", "kaldi/text"),
        ("assess m.npz rec out --passage notes.txt", "out/words.tsv", "notes.txt"),
        ("features rec out --htk-config notes.txt", "out/a.htk", "notes.txt"),
        ("modify other.wav out/b.wav", "out/b.wav", "other.wav"),
    ],
)
def test_an_input_is_not_replaced_under_another_name(cli, command, name, original):
    Path(name).hardlink_to(original)
    assert_refused(cli, command.split(), name, f"the same file as the input {original}")


@pytest.mark.parametrize(
    ("command", "count"),
    [
        ("align MODEL rec OUT --format chat,elan,srt,csv --overwrite", 9),
        ("assess MODEL rec OUT", 3),
        ("features rec OUT", 1),
    ],
)
def test_a_command_replaces_its_own_files_among_the_inputs_but_no_recording(cli, model_file, command, count):
    def into(folder):
        return [{"MODEL": model_file, "OUT": folder}.get(each, each) for each in command.split()]

    given = set(Path("rec").iterdir())
    assert cli(*into("rec"))[0] == 0
    written = set(Path("rec").glob("[!.]*")) - given
    assert len(written) == count and cli(*into("rec"))[0] == 0
    for path in written:
        shutil.copy("other.wav", moved := Path("out", path.name))
        assert_refused(cli, into("out"), moved, KIND)
        moved.unlink()


def test_a_shipped_model_is_an_input(cli):
    Path("link.npz").symlink_to(shipped_file("english"))
    assert_refused(cli, ["adapt", "english", "rec", "link.npz"], "link.npz", INPUT)


def test_an_older_output_is_replaced(cli, model_file):
    Path("kim").write_bytes(model_file.read_bytes()[:1000])
    assert cli("adapt", model_file, "rec", "kim", "--method", "vtln")[0] == 0
    load_model_file(Path("kim"))
    assert cli("modify", "rec/a.wav", "other.wav", "--duration", 2)[0] == 0
    assert Path("other.wav").stat().st_size > Path("rec/a.wav").stat().st_size
    assert cli("features", "rec", "kaldi/feats.ark")[0] == cli("features", "other.wav", "kaldi/feats.ark")[0] == 0
    assert Path("kaldi/feats.scp").read_text().startswith("other ")


def test_the_cache_of_graphs_removes_only_its_own_files(word_model, recognizer, tmp_path, monkeypatch):
    monkeypatch.setenv("SMALLVOICE_CACHE", str(tmp_path))
    Path("graphs").mkdir()
    Path("graphs/mine.npz").touch()
    for number in range(6):
        kept_graph(bytes(number), word_model, lambda: recognizer.graph)
    assert Path("graphs/mine.npz").exists() and len(list(Path("graphs").iterdir())) == 5
