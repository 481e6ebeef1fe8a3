"""Monophone training beside Debian's sphinxtrain, on the same features, with as many iterations and Gaussians.

python benchmarks/training.py DATA LEXICON

sphinxtrain aligns in every iteration, and has no optional pause between words. Ours runs as the recipes set it.
"""

import argparse
import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import transcripts
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.dynamics import add_deltas, normalise
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.io.atomic import write_lines
from smallvoice.lexicon.lexicon import Lexicon, phones_of, read_lexicon
from smallvoice.train.data.chunks import Example, TrainingSet
from smallvoice.train.gmm.flat_start import Monophone
from smallvoice.train.passes import Passes

TOOLS = Path("/usr/lib/sphinxtrain")
SIZES, ROUNDS = (1, 2, 4, 8, 16), 5  # Gaussians in each state; iterations at each size
FEATURES = "-ctlfn ctl -cepdir . -cepext mfc -feat 1s_c -ceplen 39 -cmn none -agc none"


def ours(groups: list[list[Example]], lexicon: Lexicon, folder: Path) -> tuple[float, float]:
    """Return the CPU seconds of our training, and its last log likelihood per frame."""
    gaussians = SIZES[-1] * 3 * (len(phones_of(lexicon)) + 1)
    data = TrainingSet([{e.id: e.words for e in group} for group in groups], lambda n: [groups[n]], Passes(folder))
    trainer, started = Monophone(iterations=len(SIZES) * ROUNDS, gaussians=gaussians), time.process_time()
    likelihood = trainer.train(FrontEnd(), lexicon, data).training["log_likelihoods"][-1]
    return time.process_time() - started, likelihood


def write_inputs(examples: list[Example], lexicon: Lexicon, folder: Path) -> int:
    """Write the peer's inputs, and return the number of states."""
    for number, example in enumerate(examples):
        features = add_deltas(example.statics, FrontEnd())
        (folder / f"{number}.mfc").write_bytes(np.int32(features.size).tobytes() + features.tobytes())
    write_lines(folder / "ctl", map(str, range(len(examples))))
    write_lines(folder / "text", [f"<s> {' '.join(e.words)} </s> ({n})" for n, e in enumerate(examples)])
    write_lines(folder / "dict", [f"{word} {' '.join(next(iter(variants)))}" for word, variants in lexicon.items()])
    write_lines(folder / "filler", ["<s> SIL", "</s> SIL", "<sil> SIL"])
    write_lines(folder / "phones", phones := sorted([*phones_of(lexicon), "SIL"]))
    write_lines(folder / "topology", ["0.1", "4", "3 1 0 0", "0 3 1 0", "0 0 3 1"])
    write_lines(folder / "copies", [f"{state} 0" for state in range(3 * len(phones))])
    return 3 * len(phones)


def theirs(examples: list[Example], lexicon: Lexicon, folder: Path) -> tuple[float, float]:
    def run(command: str) -> str:
        tool, *arguments = command.split()
        done = subprocess.run([TOOLS / tool, *arguments], cwd=folder, capture_output=True, text=True)
        assert not done.returncode, done.stderr[-2000:]
        return done.stdout

    states, before = write_inputs(examples, lexicon, folder), resource.getrusage(resource.RUSAGE_CHILDREN)
    run("mk_mdef_gen -phnlstfn phones -ocimdef mdef -n_state_pm 3")
    run("mk_flat -moddeffn mdef -topo topology -mixwfn weights -tmatfn loops -nstream 1 -ndensity 1")
    for known, wanted in (("", "-meanfn mean"), ("-meanfn mean", "-varfn var")):
        run(f"init_gau {FEATURES} -accumdir . {known}")
        run(f"norm -accumdir . {wanted}")
    for name in ("mean", "var"):
        run(f"cp_parm -cpopsfn copies -igaufn {name} -ncbout {states} -ogaufn {name}s")
    model = "-mixwfn weights -tmatfn loops -meanfn means -varfn vars"
    for size in SIZES:
        if size > 1:
            files = "-inmixwfn weights -outmixwfn weights -inmeanfn means -outmeanfn means -invarfn vars -outvarfn vars"
            run(f"inc_comp -ninc {size // 2} -dcountfn weights {files}")
        for _ in range(ROUNDS):
            words = "-dictfn dict -fdictfn filler -lsnfn text -abeam 1e-90 -bbeam 1e-10"  # its own scripts' beams
            said = run(
                f"bw -moddeffn mdef -ts2cbfn .cont. {model} {words} {FEATURES} -topn {size} -accumdir . -timing no"
            )
            run(f"norm -accumdir . {model}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return sum(after[:2]) - sum(before[:2]), float(re.findall(r"overall> \S+ \d+ \(-\d+\) (\S+)", said)[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("lexicon", type=Path)
    args, frontend, groups = parser.parse_args(), FrontEnd(), []
    lexicon = read_lexicon(args.lexicon)
    for utterances in read_data_dir(args.data).by_speaker().values():
        spectra = (spectrogram(u.samples(frontend.sample_rate), frontend) for u in utterances)
        statics = normalise([static_features(each, frontend, Adjustment()) for each in spectra], frontend)
        groups.append([Example(*pair, x) for pair, x in zip(transcripts(utterances).items(), statics, strict=True)])
    with tempfile.TemporaryDirectory() as folder:
        results = {"smallvoice": ours(groups, lexicon, Path(folder, "ours"))}
        results["sphinxtrain"] = theirs([example for group in groups for example in group], lexicon, Path(folder))
    for name, (seconds, likelihood) in results.items():
        print(f"{name}: {seconds:.0f} CPU s, log likelihood {likelihood:.2f} per frame")


if __name__ == "__main__":
    main()
