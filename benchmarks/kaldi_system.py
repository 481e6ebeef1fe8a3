"""A GMM system made by Kaldi's own programs, in the stages and with the schedules of its usual recipe."""

import math
import resource
import subprocess
from collections.abc import Callable, Collection
from pathlib import Path

from smallvoice.io.atomic import write_lines
from smallvoice.lexicon.lexicon import Lexicon, phones_of

SCALES = "--transition-scale=1.0 --acoustic-scale=0.1 --self-loop-scale=0.1"
MONO_ALIGNMENTS = {*range(1, 11), *range(12, 21, 2), *range(23, 39, 3)}
NORMALISED = "apply-cmvn --utt2spk=ark:{0}/utt2spk ark:{0}.cmvn ark:{0}.ark ark:-"
DELTAS, SPLICED = "add-deltas ark:- ark:-", "splice-feats --left-context=3 --right-context=3 ark:- ark:-"


class Kaldi:
    """It works in `folder`, which has the data directories train/ and test/ and their features train.ark and test.ark.

    Silence is phone 1, and has three states like the other phones.
    """

    def __init__(self, folder: Path, lexicon: Lexicon) -> None:
        self.folder, self.cpu_seconds = folder, 0.0
        self.phones = ["SIL", *sorted(phones_of(lexicon))]
        self._write_language(lexicon)

    def run(self, *commands: str) -> None:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        for command in commands:
            line = ["bash", "-o", "pipefail", "-c", command]
            done = subprocess.run(line, cwd=self.folder, capture_output=True, text=True)
            assert not done.returncode, f"{command}\n{done.stderr[-2000:]}"
        self.cpu_seconds += sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])

    def _write(self, name: str, lines: Collection[str]) -> None:
        write_lines(self.folder / name, lines)

    def _write_language(self, lexicon: Lexicon) -> None:
        """Write Kaldi's language files. Only for decoding does a pronunciation end in a disambiguation symbol."""
        seen: dict[tuple[str, ...], int] = {}
        entries = []
        for word, variants in lexicon.items():
            for phones in variants:
                seen[phones] = seen.get(phones, 0) + 1
                entries.append((word, phones, f"#{seen[phones]}"))
        marks = [f"#{number}" for number in range(max(seen.values()) + 1)]
        for name, symbols in {"phones": [*self.phones, *marks], "words": [*lexicon, "#0", "<s>", "</s>"]}.items():
            self._write(f"{name}.txt", [f"{symbol} {number}" for number, symbol in enumerate(["<eps>", *symbols])])
        self._write("marks.int", [str(len(self.phones) + 1 + number) for number in range(len(marks))])
        for name, is_marked in {"L": False, "marked": True}.items():
            half, states = math.log(2), 3
            arcs = [f"0 1 <eps> <eps> {half}", f"0 2 <eps> <eps> {half}", "2 1 SIL <eps>", *["1 1 #0 #0"] * is_marked]
            for word, phones, mark in entries:
                *inner, last = [*phones, *[mark] * is_marked]
                source, output = 1, word
                for phone in inner:
                    arcs.append(f"{source} {states} {phone} {output}")
                    source, output, states = states, "<eps>", states + 1
                arcs += [f"{source} {target} {last} {output} {half}" for target in (1, 2)]
            self._write(f"{name}.txt", [*arcs, "1"])
            symbols = "--isymbols=phones.txt --osymbols=words.txt"
            self.run(f"fstcompile {symbols} {name}.txt | fstarcsort --sort_type=olabel > {name}.fst")
        numbers = [str(number) for number in range(1, len(self.phones) + 1)]
        state = "<State> {0} <PdfClass> {0} <Transition> {0} 0.75 <Transition> {1} 0.25 </State>"
        entry = ["<ForPhones>", *numbers, "</ForPhones>", *(state.format(n, n + 1) for n in range(3))]
        self._write("topo", ["<Topology> <TopologyEntry>", *entry, "<State> 3 </State> </TopologyEntry> </Topology>"])
        self._write("sets.int", numbers)
        self._write("roots.int", [f"shared split {number}" for number in numbers])
        labels = {word: str(number) for number, word in enumerate(lexicon, 1)}
        lines = map(str.split, (self.folder / "train/text").read_text().splitlines())
        self._write("text.int", [" ".join([key, *map(labels.__getitem__, words)]) for key, *words in lines])

    @staticmethod
    def features(data: str, *steps: str) -> str:
        return f"'ark,s,cs:{' | '.join([NORMALISED.format(data), *steps])} |'"

    def _align(self, features: str, beam: int = 10) -> None:
        self.run(f"gmm-align-compiled {SCALES} --beam={beam} --retry-beam=40 mdl ark:graphs {features} ark:ali")

    def _iterate(
        self, features: str, iterations: int, gaussians: range, due: Collection[int], before: Callable[[int], None]
    ) -> None:
        """Re-estimate the model. The mixtures grow evenly over `gaussians`, until ten iterations are left."""
        for iteration in range(1, iterations):
            if iteration in due:
                self._align(features, 6 if iteration == 1 else 10)
            before(iteration)
            size = gaussians.start + len(gaussians) * min(iteration, iterations - 10) // (iterations - 10)
            self.run(
                f"gmm-acc-stats-ali mdl {features} ark:ali acc", f"gmm-est --mix-up={size} --power=0.25 mdl acc mdl"
            )

    def _tie(self, features: str, leaves: int) -> None:
        self.run(
            f"acc-tree-stats --ci-phones=1 mdl {features} ark:ali tree.acc",
            "cluster-phones tree.acc sets.int questions.int",
            "compile-questions topo questions.int questions",
            f"build-tree --max-leaves={leaves} tree.acc roots.int questions topo tree",
            "gmm-init-model tree tree.acc topo new.mdl",
            "convert-ali mdl new.mdl tree ark:ali ark:new.ali && mv new.mdl mdl && mv new.ali ali",
            "compile-train-graphs tree mdl L.fst ark:text.int ark:graphs",
        )

    def train(self, mono_gaussians: int, leaves: int, gaussians: int) -> None:
        """Train monophones, triphones, LDA+MLLT and SAT, each from the last alignment of the one before."""
        deltas, spliced = self.features("train", DELTAS), self.features("train", SPLICED)
        projected = self.features("train", SPLICED, "transform-feats lda ark:- ark:-")
        adapted = self.features("train", *self._adapting("train"))
        speech = "ali-to-post ark:ali ark:- | weight-silence-post 0.0 1 mdl ark:- ark:-"
        self.run(
            "compute-cmvn-stats --spk2utt=ark:train/spk2utt scp:train.scp ark:train.cmvn",
            f"gmm-init-mono --train-feats={deltas} topo 39 mdl tree",
            "compile-train-graphs tree mdl L.fst ark:text.int ark:graphs",
            f"align-equal-compiled ark:graphs {deltas} ark:ali",
            f"gmm-acc-stats-ali mdl {deltas} ark:ali acc && gmm-est --min-gaussian-occupancy=3 mdl acc mdl",
        )
        self._iterate(deltas, 40, range(3 * len(self.phones), mono_gaussians), MONO_ALIGNMENTS, lambda _: None)
        self._tie(deltas, leaves)
        self._iterate(deltas, 35, range(leaves, gaussians), (10, 20, 30), lambda _: None)

        def mllt(iteration: int) -> None:
            if iteration in (2, 4, 6, 12):
                self.run(
                    f"{speech} | gmm-acc-mllt --rand-prune=4 mdl {projected} ark:- mllt.acc",
                    "est-mllt mllt mllt.acc && gmm-transform-means mllt mdl mdl && compose-transforms mllt lda lda",
                )

        self.run(f"{speech} | acc-lda --rand-prune=4 mdl {spliced} ark:- lda.acc", "est-lda --dim=40 lda lda.acc")
        self._tie(projected, leaves)
        self._iterate(projected, 35, range(leaves, gaussians), (10, 20, 30), mllt)
        fmllr = f"{speech} | gmm-est-fmllr --spk2utt=ark:train/spk2utt mdl"

        def renew(iteration: int) -> None:
            if iteration in (2, 4, 6, 12):
                self.run(
                    f"{fmllr} {adapted} ark:- ark:more.trans",
                    "compose-transforms --b-is-affine=true ark:more.trans ark:train.trans ark:both.trans",
                    "mv both.trans train.trans",
                )

        self.run(f"{fmllr} {projected} ark:- ark:train.trans")
        self._tie(adapted, leaves)
        self._iterate(adapted, 35, range(leaves, gaussians), (10, 20, 30), renew)
        self.run(
            f"ali-to-post ark:ali ark:- | gmm-acc-stats-twofeats mdl {adapted} {projected} ark,s,cs:- acc",
            "gmm-est --remove-low-count-gaussians=false mdl acc first.mdl",
        )

    @staticmethod
    def _adapting(data: str) -> list[str]:
        transform = f"transform-feats --utt2spk=ark:{data}/utt2spk ark:{data}.trans ark:- ark:-"
        return [SPLICED, "transform-feats lda ark:- ark:-", transform]

    def compile_graph(self, arpa: Path) -> None:
        optimised = "fstdeterminizestar --use-log=true | fstminimizeencoded"
        self.run(
            f"arpa2fst --disambig-symbol='#0' --read-symbol-table=words.txt '{arpa}' G.fst",
            f"fsttablecompose marked.fst G.fst | {optimised} | fstpushspecial > LG.fst",
            "fstcomposecontext --read-disambig-syms=marks.int --write-disambig-syms=unused.int ilabels LG.fst"
            " | fstarcsort --sort_type=ilabel > CLG.fst",
            "make-h-transducer --disambig-syms-out=tids.int ilabels tree mdl > H.fst",
            "fsttablecompose H.fst CLG.fst | fstdeterminizestar --use-log=true | fstrmsymbols tids.int | fstrmepslocal"
            " | fstminimizeencoded | add-self-loops --self-loop-scale=0.1 --reorder=true mdl"
            " | fstconvert --fst_type=const > HCLG.fst",
        )

    def decode(self, lm_weight: float, beam: float, max_active: int) -> dict[str, list[str]]:
        """Run a first pass, fMLLR from its lattices, and a second pass."""
        scale = f"--acoustic-scale={1 / lm_weight}"
        search = f"gmm-latgen-faster {scale} --beam={beam} --max-active={max_active} --lattice-beam=5 --allow-partial"
        plain, adapted = (self.features("test", *self._adapting("test")[:count]) for count in (2, 3))
        self.run(
            "compute-cmvn-stats --spk2utt=ark:test/spk2utt scp:test.scp ark:test.cmvn",
            f"{search} first.mdl HCLG.fst {plain} ark:lattices",
            f"lattice-to-post {scale} ark:lattices ark:- | weight-silence-post 0.01 1 first.mdl ark:- ark:-"
            f" | gmm-post-to-gpost first.mdl {plain} ark:- ark:-"
            f" | gmm-est-fmllr-gpost --spk2utt=ark:test/spk2utt mdl {plain} ark,s,cs:- ark:test.trans",
            f"{search} mdl HCLG.fst {adapted} ark:lattices ark,t:best.int",
        )
        words = [line.split()[0] for line in (self.folder / "words.txt").read_text().splitlines()]
        lines = map(str.split, (self.folder / "best.int").read_text().splitlines())
        return {key: [words[int(label)] for label in labels] for key, *labels in lines}
