"""A step's results may change only together with its version, or caches would mix old results with new ones.

Each case runs one step by its command line, on fixed inputs. `versions.json` holds its version and a summary of what it
wrote. After raising a version or adding a case, renew that file:

    python -m tests.workflow.test_versions

A case that gets other arguments or inputs needs another name too, since its results would seem to have changed.
"""

import gc
import gzip
import hashlib
import json
import lzma
import re
import runpy
import shutil
import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import NamedTuple

import kaldiio
import numpy as np
import pytest
import soundfile
from threadpoolctl import threadpool_limits

from smallvoice.adapt.registry import STAGES
from smallvoice.analysis.registry import ANALYSES
from smallvoice.scoring.listing import write_listing
from smallvoice.train.registry import TRAINERS
from smallvoice.workflow.versions import VERSIONS, version_of

ROOT = Path(__file__).resolve().parents[2]
EXPECTATIONS = Path(__file__).with_name("versions.json")
RENEW = "run `python -m tests.workflow.test_versions`, and commit tests/workflow/versions.json"
EXEMPT = {
    "encode": "It needs the extra ssl, and an encoder's weights.",
    "draft": "It needs the extra ssl, and Whisper's weights.",
    "draft_set": "It needs the extra ssl, and Whisper's weights.",
    "pretrained": "It needs the extra ssl, and a model's weights.",
    "lora": "It needs the extra ssl, and a model's weights.",
    "encoder_network": "It learns from an encoder's output.",
    "tune": "It only chooses the weights of a plain decode.",
}
# Other processors move a summary by up to 4e-6, and that of a CTM file, whose confidences have three digits, by 1.3e-4.
TOLERANCE, CTM_TOLERANCE = 3e-4, 2e-3

CHILD, LEXICON, TEXT = "data/old/dev_child", "data/old/lexicon.txt", "data/old/train_adult/text"
ARK, PITCH = "exp/old/features/mfcc/dev_child/feats.ark", "exp/old/pitch/dev_child/utt2f0"
MONO, SAT, NETWORK = (f"exp/old/{name}/model.npz" for name in ("mono", "sat", "network"))
LOOP, BIGRAM = "exp/old/mono/graph_digits/graph.npz", "exp/old/sat/graph_known.dev/graph.npz"
PLAIN, ARPA = "exp/old/mono/decode_dev_child_digits", "exp/old/lm/open/lm.arpa"
DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE", "OH")


class Case(NamedTuple):
    step: str  # its key in VERSIONS
    command: str  # a script and its arguments, by which it writes into out/
    flags: dict  # those that take JSON
    kind: str | None = None  # of stage, analysis or trainer
    compared: str = "*"  # the pattern of the files that count
    before: "Case | None" = None  # makes an input that cannot be made up

    @property
    def version(self):
        return version_of(self.step, self.flags)


def step(name, arguments, **flags):
    return Case(name, f"steps/{name}.py {arguments}", flags)


def decode(model=MONO, graph=LOOP, further="", ark=ARK, **settings):
    return step("decode", f"{model} {graph} {CHILD} {ark} {PITCH} out {further}", settings={"nbest": 5, **settings})


def stage(kind, model=MONO, graph=LOOP, after=PLAIN, ark=ARK, **settings):
    plain = decode(model, graph, f"--previous {after}/state.npz", ark)
    return plain._replace(flags={**plain.flags, "stage": {"stage": kind, **settings}}, kind=kind)


def train(kind, further="", data=CHILD, flags=(), **settings):
    arguments = f"{data} {ARK} {LEXICON} out/model.npz {further}"
    return step("train", arguments, settings={"type": kind, **settings}, **dict(flags))._replace(kind=kind)


def analysis(kind, arguments="--surveys survey.npz", decodes=None, **settings):
    settings = {"kind": kind, "study": "main", "model": "mono", "sets": ["class"], **settings}
    sources = {"decodes": {"class": decodes}} if decodes else {}
    case = step("analysis", f"out/table.tsv out/figure.png {arguments}", settings=settings, sources=sources)
    return case._replace(kind=kind)


def of_decodes(kind, decodes, **settings):
    return analysis(kind, "--data class/text --pitch class/utt2f0", decodes, lm="digits", **settings)


DECODES = {"none": "class/none", "vtln": "class/vtln"}
RESULTS = [
    {"model": "mono", "test_set": "class", "lm": "digits", "method": method, "folder": folder, "plain": "class/none"}
    for method, folder in DECODES.items()
]
GATHERED = {
    "results": RESULTS,
    "listed": RESULTS,
    "tables": {"Warps": [{"result": each, "row": each["method"], "column": "WER", "by": "age"} for each in RESULTS]},
    "synthetic": True,
}
FEW = {"iterations": 3, "realign_every": 2, "garbage_gaussians": 2}
TIED = {**FEW, "leaves": 64, "leaf_frames": 10, "gaussians": 70}
ALIGNED = f"--aligner {MONO} {ARK}"
ALIGNED_SET = step("align_set", f"{MONO} {CHILD} out/heard.jsonl")
ONE_EACH = {"training_adults": 1, "training_children": 1, "test_adults": 1, "test_children": 1, "utterances": 1}
SMALL_VOICES = {"hours": 0.05, "melodies": 0, "width": 4, "hidden": 4, "dilations": [1], "axes": 1, "steps": 2}
MIXTURE = {"sources": {"read": {"sets": ["train_adult"]}, "own": {"files": ["prose.txt"]}}, "fit_to": ["read"]}

CASES = {
    "prepare demo": Case("prepare", "local/demo.py out", {"settings": ONE_EACH}),
    "prepare custom": Case("prepare", "local/custom.py out", {"settings": {"script": "custom", "dir": "corpus"}}),
    **{
        f"features {kind}": step("features", f"{CHILD} out/feats.ark", settings={"kind": kind})
        for kind in ("cep", "mfcc", "mfcc1", "plp", "pmvdr")
    },
    "features fbank": step("features", f"{CHILD} out/feats.ark", settings={"kind": "fbank", "energy": "raw"}),
    "pitch": step("pitch", f"{CHILD} out/utt2f0"),
    "language_model": step(
        "language_model", f"{LEXICON} out/lm.arpa --texts {TEXT}", settings={"text": ["train_adult"], "order": 3}
    ),
    "language_model loop": step("language_model", f"{LEXICON} out/lm.arpa", settings={"words": DIGITS}),
    "mixed_language_model": step(
        "mixed_language_model", f"{LEXICON} out/lm.arpa out/lexicon.txt --texts {TEXT}", settings=MIXTURE
    ),
    "train word": train("word", **FEW, states=4, gaussians_per_state=2, silence_gaussians=2),
    "train mono": train("mono", **FEW, gaussians=70),
    "train tri": train("tri", ALIGNED, **TIED),
    "train sat": train("sat", ALIGNED, **TIED, splice=1, dimensions=8, mllt_iterations=[1], cmllr_iterations=[2]),
    "train network": train("network", f"--aligner {SAT} {ARK}", width=8, hidden=16, dilations=[1], steps=10),
    "train fine_tune": train("fine_tune", f"--init {SAT}", iterations=1),
    "train on copies": train(
        "mono",
        f"{ALIGNED} --age-groups 10",
        "pair",
        {"copy": {"warp": 1.05, "duration": 1.2, "snr_db": [15, 25]}},
        **FEW,
    ),
    "train among talkers": train(
        "mono",
        ALIGNED,
        "pair",
        {"copy": {"rooms": "rooms", "noise": "noise", "snr_db": [15, 25], "talkers": [1, 2]}},
        **FEW,
    ),
    "sounds": step("sounds", "out/esc-10.ark --name esc-10 --corpus ."),
    "align_set": ALIGNED_SET,
    "select_set": step("select_set", f"{MONO} {CHILD} heard.jsonl out")._replace(
        before=ALIGNED_SET._replace(command=ALIGNED_SET.command.replace("out/", ""))
    ),
    "fit": step("fit", f"{MONO} {CHILD} {ARK} out/fit.tsv"),
    "model": step("model", f"{MONO} out/model.npz", usage={"method": "cmllr", "beam": 9}),
    "pack": step("pack", f"{NETWORK} {ARPA} out/model.npz"),
    "graph": step("graph", f"{SAT} {ARPA} out/graph.npz"),
    "graph of a grammar": step("graph", f"{MONO} digits.gram out/graph.npz --kind grammar"),
    "graph of a large LM": step("graph", f"{SAT} large.arpa out/graph.npz --lexicon large.txt"),
    "decode": decode(mbr_scale=0.5),
    "lattices": step("lattices", f"{MONO} {PLAIN}/state.npz {CHILD} {ARK} {PITCH} out"),
    "decode sat": decode(SAT, BIGRAM),
    "decode network": decode(NETWORK, "tree.npz"),
    # A change in what is pruned shows only where the best path is at risk.
    "decode in a narrow beam": decode(beam=4, max_active=6),
    "decode a tree in a narrow beam": decode(SAT, "tree.npz", beam=4, max_active=6),
    "decode with drafts": decode(further=f"--drafts drafts.jsonl {ARPA}"),
    **{f"stage {kind}": stage(kind) for kind in STAGES if kind not in EXEMPT},
    "stage enrol": stage("enrol", reserved=2),
    "stage enrol_words": stage("enrol_words", words=9),
    "stage vtln as published": stage("vtln", per="utterance", lowest=0.88, knee_hz=6800, jacobian=False, realign=True),
    "stage warpbias as published": stage("warpbias", step=0.1, realign=True, best_gaussian=True, prior_frames=0),
    # No stored model has linear prediction. This one hears only silence, but its scores follow the features.
    "stage lp_order": stage("lp_order", "plp.npz", ark="plp/feats.ark")._replace(
        before=step("features", f"{CHILD} plp/feats.ark", settings={"kind": "plp"})
    ),
    **{f"stage {kind}": stage(kind, peak_frames=10) for kind in ("peaks_mixture", "peaks_phone", "psat")},
    "stage select": stage("select", "age_groups.npz"),
    "stage truncate_adaptive": stage("truncate_adaptive", after=f"{PLAIN}/vtln"),
    "stage cmllr of sat": stage("cmllr", SAT, BIGRAM, "exp/old/sat/decode_dev_child_known"),
    "stage vtln by utterance": stage("vtln", per="utterance"),
    "stage vtln at its guess": stage("vtln", decode_at_guess=True),
    # Searches differ only where the likelihood has several peaks, as that of one cepstrum has under a flat model.
    # Such a model cannot tell words apart, so rounding could choose them.
    "stage vtln among several peaks": stage("vtln", "flat.npz", after="one_cepstrum", lowest=0.8, step=0.05)._replace(
        compared="adjustments.tsv"
    ),
    "voice_model": step("voice_model", "family out/voices.npz", settings=SMALL_VOICES),
    "transcribe": step("transcribe", f"{NETWORK} {CHILD} out"),
    "transcribe prompts": step("transcribe", f"{MONO} {CHILD} out", options={"prompts": "prompts.txt"}),
    **{
        f"evaluate {task}": step("evaluate", f"{task} {MONO} labelled out --miscues 4")
        for task in ("confidence", "align", "doubts", "assess", "passages", "sessions")
    },
    # Rounding can send the fit to another minimum, so only the means and deviations of the examples are compared.
    "calibrate": step("calibrate", f"reading {MONO} labelled out/fits.jsonl --miscues 20"),
    "score": step("score", "class class/none/hyp.txt class/utt2f0 out/wer.tsv"),
    "hypotheses": step("hypotheses", "class class/none/hyp.txt out"),
    "pool": step("pool", "out --parts class/none/hyp.txt"),
    "lm_coverage": step("lm_coverage", f"class/text out/coverage.tsv --graph {BIGRAM} --texts {TEXT}"),
    "lm_coverage of a command": step("lm_coverage", f"class/text out/coverage.tsv --model {MONO}"),
    "sweep": step("sweep", f"{CHILD} {PLAIN}/state.npz out/sweep.tsv"),
    "results": step("results", "out/results.tsv out/results.txt", settings=GATHERED),
    "survey": step("survey", f"{MONO} {CHILD} out/survey.npz"),
    **{f"analysis {kind}": analysis(kind) for kind in ("cepstra", "phones", "spectra", "voices", "vowels")},
    "analysis enrolment": of_decodes(
        "enrolment", {"enrol_1": "class/none", "enrol_1+vtln": "class/vtln"}, methods=["vtln"], amounts=[1]
    ),
    "analysis errors": of_decodes("errors", DECODES),
    "analysis ranking": analysis("ranking", f"--model {MONO} --graph {LOOP} --data {CHILD}/text", lm="digits"),
    "analysis verdicts": of_decodes(
        "verdicts",
        {f"mono digits {method}": folder for method, folder in DECODES.items()},
        findings=[{"claim": "Warping helps", "method": "vtln", "published_gain": 30}],
    ),
    "analysis warps": of_decodes("warps", {"vtln": "class/vtln"}),
    "report_page": Case(
        "report_page",
        "steps/report.py out/report.html",
        {"settings": {"name": "old", "gathered": GATHERED, "data": ".", "titles": []}},
    ),
}


def write(path, lines):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def read_bundle(path):
    with np.load(path) as stored:
        arrays = dict(stored)
    return json.loads(arrays.pop("header").tobytes()), arrays


def write_bundle(path, header, arrays):
    Path(path).parent.mkdir(exist_ok=True)
    np.savez(path, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)


def write_class():
    """Write a set of twelve speakers with two scored decodes, since intervals and groups need more than one child."""
    names, ages = [f"s{n:02}" for n in range(12)], [6, 9, 13] * 4
    said = [[DIGITS[(n + 3 * i) % 11] for i in range(5 + n % 4)] for n in range(12)]
    tables = {
        "wav.scp": ["data/old/wav/dev_child000-000.wav"] * 12,
        "text": map(" ".join, said),
        "utt2spk": names,
        "utt2f0": range(140, 380, 20),
        "spk2age": ages,
        "spk2gender": "mf" * 6,
        "spk2scale": [1.4 - n / 40 for n in range(12)],
    }
    for table, values in tables.items():
        write(f"class/{table}", (f"{name} {value}" for name, value in zip(names, values, strict=True)))
    for method, most in (("none", 5), ("vtln", 2)):
        heard, warps, counts = [], ["utt\tspeaker\twarp"], {}
        for n, (name, words) in enumerate(zip(names, said, strict=True)):
            wrong, lost, added = n % most, int(n % 4 == 1), int(n % 4 == 2)
            heard.append(" ".join([name, *["TEN"] * wrong, *words[wrong : len(words) - lost], *["TEN"] * added]))
            warps.append(f"{name}\t{name}\t{1.0 if method == 'none' else (72 + 2 * n) / 100}")
            for group in ("all\tall", f"age\t{ages[n]}", "pitch\tunvoiced", f"speaker\t{name}"):
                counts[group] = counts.get(group, 0) + np.array([len(words), wrong, lost, added])
        rows = ("\t".join(map(str, [group, *each, 100 * each[1:].sum() / each[0]])) for group, each in counts.items())
        write(f"class/{method}/wer.tsv", ["by\tgroup\twords\tsub\tdel\tins\twer", *rows])
        write(f"class/{method}/hyp.txt", heard)
        units = {name: (words, line.split()[1:]) for name, words, line in zip(names, said, heard, strict=True)}
        write_listing(Path("class", method), units)
        write(f"class/{method}/adjustments.tsv", warps)
        write(f"class/{method}/notes.tsv", ["subject\tevent\tdetail", "s00\ttoo little speech\t"])


def write_survey():
    """Write a survey of men and girls from noisy copies of the stored one, in which each phone is too rare."""
    header, arrays = read_bundle("exp/old/mono/survey_dev_child/survey.npz")
    copies, rows, spectra = 40, header["utterances"], arrays["spectra"]
    rng = np.random.RandomState(0)  # NumPy keeps this generator's numbers the same in all its versions.
    people = [{"age": 30, "sex": "m"}, {"age": 6, "sex": "f"}] * (copies // 2)
    lowered = spectra[:, np.minimum(np.arange(spectra.shape[1]) * 5 // 4, spectra.shape[1] - 1)]
    made = {
        "owners": [arrays["owners"] + len(rows) * n for n in range(copies)],
        "phones": [arrays["phones"]] * copies,
        "pitches": [arrays["pitches"] / 3, arrays["pitches"]] * (copies // 2),
        "spectra": [each * rng.uniform(0.5, 1.5, each.shape) for each in [lowered, spectra] * (copies // 2)],
    }
    header["utterances"] = [row | person for person in people for row in rows]
    write_bundle("survey.npz", header, {name: np.concatenate(parts) for name, parts in made.items()})


def write_large_lm():
    """Write a bigram that is too large to be compiled, and its lexicon."""
    consonants, vowels = "FKNRSTV", ("AH", "AO", "AY", "EH", "IH", "IY", "OW")
    words = {"".join(each): " ".join(each) for each in product(consonants, vowels, consonants)}
    unigrams = ["-99 <s> -0.5", "-1.5 </s>", *(f"-2.{n % 7} {word} -0.{n % 5}" for n, word in enumerate(words))]
    bigrams = [f"-2.{n % 9} {first} {second}" for n, (first, second) in enumerate(product(words, words))]
    counts = [f"ngram 1={len(unigrams)}", f"ngram 2={len(bigrams)}"]
    write("large.arpa", ["\\data\\", *counts, "", "\\1-grams:", *unigrams, "", "\\2-grams:", *bigrams, "", "\\end\\"])
    write("large.txt", (f"{word} {phones}" for word, phones in words.items()))


def write_labelled():
    """Write a set of two speakers who both say the child's three utterances, with made-up times and scores."""
    texts = [line.split()[1:] for line in Path(CHILD, "text").read_text().splitlines()]
    said = {f"{name}{n}": words for name in ("ann", "ben") for n, words in enumerate(texts)}
    write("labelled/wav.scp", (f"{key} data/old/wav/dev_child000-00{key[-1]}.wav" for key in said))
    write("labelled/text", (" ".join([key, *words]) for key, words in said.items()))
    write("labelled/utt2spk", (f"{key} {key[:-1]}" for key in said))
    words = [(key, n, word) for key, own in said.items() for n, word in enumerate(own)]
    write("labelled/words.ctm", (f"{key} 1 {0.2 + n / 2} 0.4 {word}" for key, n, word in words))
    write(
        "labelled/word_scores.tsv",
        (f"{key}\t{n}\t{word}\t{2 if key == 'ben1' else 8 + n % 3}" for key, n, word in words),
    )
    write("prompts.txt", map(" ".join, texts))
    sessions = (f"{key}\t{key[:-1]}\tfluent\ta\tmark\t{len(own)}\t{len(own)}\t100" for key, own in said.items())
    write("labelled/sessions.tsv", ["id\tchild\tkind\tstyle\texpected\twords\tcorrect\twcpm", *sessions])
    rows = (f"{key}\t0\t{word}\tnone\tTrue" for key, _, word in words)
    write("labelled/session_words.tsv", ["id\tline\tword\tplanted\tright", *rows])


def write_sounds():
    """Write a room's response, and a noise of each half."""
    hiss = np.random.RandomState(0).uniform(-0.5, 0.5, (3, 4000))
    hiss[0] *= np.geomspace(1, 1e-3, 4000)
    for path, samples in zip(("rooms/a", "noise/esc10/1-1-A", "noise/esc10/2-2-A"), hiss, strict=True):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(f"{path}.wav", samples, 16000)


def write_inputs(folder):
    """Fill the folder with a release's files, and with made-up ones where those do not serve."""
    shutil.copytree(ROOT / "tests/released/50a06d8", folder, dirs_exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        write_class()
        write_survey()
        write_large_lm()
        write("prose.txt", ["One, two, three. The dog ran to 4 parks!", "Oh, the dog is seven."])
        for n, place in enumerate(("train/ann/a", "train/ben/b", "test/kim/c")):
            write(f"corpus/{place}.txt", [("Two—two zero 4, oh.", "One & two blorfs", "Four six six")[n]])
            shutil.copy(f"data/old/wav/dev_child000-00{n}.wav", f"corpus/{place}.wav")
        shutil.copytree(CHILD, "pair", ignore=shutil.ignore_patterns("spk2*"))
        write("pair/utt2spk", (f"dev_child000-00{n} {name}" for n, name in enumerate(("ann", "ann", "ben"))))
        write("pair/spk2age", ["ann 6", "ben 12"])
        shutil.copytree("pair", "family")
        write("family/spk2age", ["ann 6", "ben 30"])
        write_labelled()
        write_sounds()
        header, arrays = read_bundle(MONO)
        groups = {"age_group_0": 0.8 * arrays["means"], "age_group_1": 1.1 * arrays["means"]}
        write_bundle("plp.npz", header | {"frontend": header["frontend"] | {"kind": "plp"}}, arrays)
        write_bundle("age_groups.npz", header | {"age_groups": ["young", "old"]}, arrays | groups)
        write_bundle("flat.npz", header, arrays | {"variances": 1e4 * arrays["variances"]})
        header, arrays = read_bundle(f"{PLAIN}/state.npz")
        state = header["speakers"]["dev_child000"]
        state["columns"] = {key: [11] for key in state["adjustments"]}
        write_bundle("one_cepstrum/state.npz", header, arrays)
        drafts = [{"format": "smallvoice drafts", "version": 1}]
        for n, text in enumerate(("Two two zero for oh.", "One two two seven three.", "Four six six.")):
            best = {"words": text.split(), "probabilities": [0.8] * len(text.split()), "posterior": 1.0}
            drafts.append({"utt": f"dev_child000-00{n}", "alternatives": [best]})
        write("drafts.jsonl", map(json.dumps, drafts))


FLOAT = re.compile(r"-?\d+(?:\.\d+(?:e[-+]?\d+)?|e[-+]\d+)")
PICTURE = re.compile(r"base64,[\w+/=]+")
UNSTEADY = ("*.png", "*.scp", "utt2audio", "*.json")  # pictures, paths, digests of synthetic sound, and bookkeeping


def summarise(exact, floats=()):
    """Return a text, or its digest if it is long, and two measures of the floats, which rounding moves only slightly.

    Under asinh, a change counts by its share of a large number, and by its size in a small one. The mean magnitude then
    shows changes in one direction. The sum under a cosine shows scattered ones, and a new order.
    """
    values = np.asarray(floats, float).ravel()
    finite = np.isfinite(values)
    exact += "".join(f" {n}:{values[n]}" for n in np.flatnonzero(~finite))
    summary = [exact if len(exact) <= 100 else hashlib.sha256(exact.encode()).hexdigest()[:12]]
    if finite.any():
        scaled = np.arcsinh(values[finite])
        measures = np.abs(scaled).mean(), scaled @ np.cos(np.arange(len(scaled))) / np.sqrt(len(scaled))
        summary += [round(float(each), 6) for each in measures]
    return summary


def summarise_text(text):
    return summarise(FLOAT.sub("#", text), FLOAT.findall(text))


def summarise_array(array):
    if array.dtype.kind == "f":
        return summarise(str(array.shape), array)
    if array.dtype == np.uint8:  # a language model: packed with its costs in coarse steps, or as ARPA text
        data = array.tobytes()
        return summarise(lzma.decompress(data).hex()) if data.startswith(b"\xfd7zXZ") else summarise_text(data.decode())
    return summarise_text(json.dumps(array.tolist()))


def parts_of(path):
    """Yield the summaries of a file's parts, each with the suffix of its name."""
    if path.suffix == ".npz":
        header, arrays = read_bundle(path)
        yield from ((f" {name}", summarise_array(array)) for name, array in arrays.items())
        # Settings are left out, since a new key changes no result. A state's header repeats the tables beside it.
        kept = {key: header[key] for key in ("units", "lexicon", "words", "age_groups", "utterances") if key in header}
        kept |= {key: header["usage"][key] for key in ("method", "beam") if "usage" in header}
        if kept:
            yield " header", summarise_text(json.dumps(kept))
    elif path.suffix == ".ark":
        yield from ((f" {key}", summarise_array(matrix)) for key, matrix in kaldiio.load_ark(str(path)))
    elif path.name == "fits.jsonl":
        fits = map(json.loads, path.read_text().splitlines())
        yield (
            "",
            summarise_text(json.dumps([[each[key] for key in ("without", "means", "deviations")] for each in fits])),
        )
    elif path.suffix == ".gz":
        yield "", summarise_text(re.sub("[_,]", " ", gzip.decompress(path.read_bytes()).decode()))
    elif path.suffix == ".wav":
        samples = soundfile.read(path)[0]
        blocks = samples[: len(samples) // 1600 * 1600].reshape(-1, 1600)
        yield "", summarise(f"{len(samples)} samples", 10 * blocks.std(axis=1))
    else:
        yield "", summarise_text(PICTURE.sub("", path.read_text(encoding="utf-8")))


def run(case, folder):
    """Run the case in the folder of the inputs, and return what `versions.json` would hold for it."""
    if case.before:
        run(case.before, folder)
    script, *arguments = case.command.split()
    flags = [each for flag, value in case.flags.items() for each in (f"--{flag}", json.dumps(value))]
    shutil.rmtree(out := folder / "out", ignore_errors=True)
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.chdir(folder)
        patch.setenv("SMALLVOICE_CACHE", str(folder / "cache"))
        patch.setattr(sys, "argv", [script, *arguments, *flags])
        patch.setattr(gc, "freeze", lambda: None)  # Only a process that ends with the step can afford it.
        with pytest.raises(SystemExit, match=r"^0$"):
            runpy.run_path(str(ROOT / script), run_name="__main__")
    files = sorted(path for path in out.rglob(case.compared) if path.is_file() and not any(map(path.match, UNSTEADY)))
    outputs = {path.relative_to(out).as_posix() + name: each for path in files for name, each in parts_of(path)}
    return {"version": case.version, "outputs": outputs}


def changed_parts(stored, found):
    before, now = stored["outputs"], found["outputs"]
    return [
        f"  {name}: was {before.get(name)}, is {now.get(name)}"
        for name in before | now
        if now.get(name) != pytest.approx(before.get(name), abs=CTM_TOLERANCE if name == "hyp.ctm" else TOLERANCE)
    ]


def refusal(name, stored, found):
    """Return why what was found may not replace what is stored, or None if it may."""
    case = CASES[name]
    if found["version"] < stored["version"]:
        return f"The version of '{name}' fell from {stored['version']} to {found['version']}; never use a number twice."
    if found["version"] > stored["version"] or not (changes := changed_parts(stored, found)):
        return None
    number = f'VERSIONS["{case.step}"]'
    if case.kind and case.step != "train":
        number = f'REVISIONS["{case.kind}"] (or {number}, if all kinds have changed)'
    remedy = f"Raise {number} in src/smallvoice/workflow/versions.py. Then {RENEW}."
    return "\n".join([f"The results of '{name}' have changed, but its version has not. {remedy}", *changes])


def renew(path, found):
    """Store the cases that are new or have a higher version. Any other keeps its numbers, so that they cannot drift."""
    stored = json.loads(path.read_text(encoding="utf-8"))
    if refusals := [why for name in found if name in stored and (why := refusal(name, stored[name], found[name]))]:
        sys.exit("\n".join([*refusals, "Nothing was stored."]))
    kept = {
        name: stored[name] for name in found if name in stored and stored[name]["version"] == found[name]["version"]
    }
    text = json.dumps(found | kept, indent=1)
    write(path, [re.sub(r"\[\n(.*?)\n *\]", lambda match: json.dumps(json.loads(match[0])), text, flags=re.DOTALL)])


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    write_inputs(folder := tmp_path_factory.mktemp("versions"))
    return folder


@pytest.fixture(scope="module")
def expected():
    return json.loads(EXPECTATIONS.read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_results_change_only_with_their_version(name, inputs, expected):
    assert name in expected, f"Nothing is stored for '{name}'; {RENEW}."
    found = run(CASES[name], inputs)
    if why := refusal(name, expected[name], found):
        pytest.fail(why, pytrace=False)
    assert found["version"] == expected[name]["version"], f"The version of '{name}' was raised; {RENEW}."


def test_every_step_and_kind_has_a_case():
    assert {case.step for case in CASES.values()} == VERSIONS.keys() - EXEMPT.keys()
    for name, kinds in (("decode", STAGES), ("analysis", ANALYSES), ("train", TRAINERS)):
        assert {case.kind for case in CASES.values() if case.step == name and case.kind} == kinds.keys() - EXEMPT.keys()


def test_renewing_needs_a_higher_version_for_other_results(tmp_path):
    def entry(version, warp):
        return {"stage vtln": {"version": version, "outputs": {"warps": summarise_text(f"kim {warp}")}}}

    write(path := tmp_path / "versions.json", [json.dumps(entry(3, 0.74))])
    with pytest.raises(SystemExit, match=r'Raise REVISIONS\["vtln"\]'):
        renew(path, entry(3, 0.76))
    with pytest.raises(SystemExit, match="fell from 3 to 2"):
        renew(path, entry(2, 0.76))
    renew(path, entry(3, 0.74001))
    assert json.loads(path.read_text()) == entry(3, 0.74)
    renew(path, entry(4, 0.76))
    assert json.loads(path.read_text()) == entry(4, 0.76)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        write_inputs(Path(temporary))
        renew(EXPECTATIONS, {name: run(case, Path(temporary)) for name, case in CASES.items()})
