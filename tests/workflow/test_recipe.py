"""Bad settings are refused before any job."""

import re
import runpy
import sys

import pytest

from smallvoice.adapt.registry import STAGES
from smallvoice.analysis.registry import ANALYSES
from smallvoice.workflow.loading import load_recipe
from smallvoice.workflow.plan.targets import Plan
from smallvoice.workflow.resources import PIPELINE
from smallvoice.workflow.versions import REVISIONS


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["dmeo"], "did you mean 'demo'?"),
        (["demo", "mian"], "did you mean 'main'?"),
        (["--set", "decode.baem=3"], "decode: unknown key 'baem'; did you mean 'beam'?"),
        (["--set", "decode.beam=-1"], "decode.beam: Input should be greater than 0"),
        (["--set", "decode.beam"], "KEY=VALUE"),
        (["--set", "lms.digits.decode.baem=3"], "did you mean 'beam'?"),
        (["--set", "models.word.hmm.sates=3"], "did you mean 'states'?"),
        (["--set", "models.word.hmm.type=wrod"], "did you mean 'word'?"),
        (["--set", "models.word.train=train"], "unknown set 'train'"),
        (["--set", "frontends.mfcc.sample_rate=5"], "sample_rate"),
        (["--set", "corpus.sead=1"], "did you mean 'seed'?"),
        (["--set", "stages.vtln.lowest=0"], "between 0.65 and 1.4"),
        (["--set", "stages.vtnl.per=speaker"], "did you mean 'vtln'?"),
        (["--set", "stages.cmllr.supervised=true"], "name it 'cmllr_supervised'"),
        (
            ["--set", "studies.main=[{models: [word], sets: [dev_child], lm: digits, methods: [vtln+cmlr]}]"],
            "'cmllr'?",
        ),
        (["--set", "lms.digits={words: [], text: [dev_child]}"], "put 'known' in its name"),
        (["--set", "name=../up"], "letters, digits"),
        (["--set", "models.t={train: train_adult, hmm: {type: tri}}"], "name that model as its aligner"),
        (["--set", "models.t={train: train_adult, hmm: {type: tri}, aligner: word}"], "has no phones"),
        (["--set", "models.word.aligner=wrod"], "did you mean 'word'?"),
        (["--set", "models.word.aligner=word"], "break the circle"),
        (["--set", "models.word.method=cmllr"], "only stages of the front end"),
        (["--set", "lms.mine.arpa=absent.arpa"], "no file"),
        (["--set", "lms.digits.text=[train_adult]"], "exactly one of"),
        (["speechocean762", "--dry-run", "exp/speechocean762/mono/decode_digits_dev_open"], "put 'known' in its name"),
        (["speechocean762", "--dry-run", "exp/speechocean762/sat_child/decode_digits_dev_digits"], "is trained on"),
        (["speechocean762", "--dry-run", "exp/speechocean762/sat/decode_dev_child_open/truncate"], "no LDA"),
        (["demo", "exp/demo/word/decode_dev_child_digits/lp_order"], "needs a plp or pmvdr front end"),
        (["--set", "stages.coefficients.keep=[C1, X]"], "such as C3"),
        (["--set", "analyses.voices.sets=[dev_child]"], "name it 'voices_supervised'"),
        (["--set", "analyses.voics={study: pitch}"], "did you mean 'voices'?"),
        (["demo", "exp/demo/word/decode_dev_child_digits/truncate_0"], "greater than or equal to 1"),
        (["demo", "exp/demo/word/decode_dev_child_digits/mllr_3"], "unknown stage 'mllr_3'"),
        (["demo", "exp/demo/word/decode_dev_child_digits/vtln/enrol_2"], "put it first"),
        (["demo", "exp/demo/word/decode_dev_child_digits/enrol_11"], "raise stages.enrol.reserved"),
        (["demo", "exp/demo/word/decode_dev_child_digits/select"], "needs a model with age_groups"),
        (["demo", "exp/demo/word_plp/decode_dev_child_digits/peaks"], "needs mfcc, mfcc1 or cep"),
        (["speechocean762", "--dry-run", "exp/speechocean762/mono_all/decode_digits_dev_digits"], "is trained on"),
        (["--set", "methods.vtln=cmllr"], "taken by a stage"),
        (["--set", "methods.mine=vtln+cmlr"], "did you mean 'cmllr'?"),
        (["--set", "methods.mine=vtln_supervised"], "name it 'mine_supervised'"),
        (["--set", "models.word.decode_by_lm.digit={penalty: 2}"], "did you mean 'digits'?"),
        (["--set", "models.word.augmentation=[{duration: 5}]"], "less than or equal to 2"),
        (["--set", "models.word.frontend=ssl"], "name that model as its aligner"),
        (["speechocean762", "--dry-run", "exp/speechocean762/ssl_all/decode_digits_dev_digits"], "is trained on"),
        (
            ["speechocean762", "--dry-run", "--set", "models.ssl.frontend=ssl", "--set", "models.best.aligner=ssl"],
            "models.best.method: 'vtln' does not suit the model 'ssl'",
        ),
        (["--set", "decode={risk_scale: 1, mbr_scale: 2}"], "'risk_scale' is an earlier name of 'mbr_scale'"),
        (["--set", "models.word.usage.baem=3"], "did you mean 'beam'?"),
        (["--set", "frontends.mfcc.kind=mfc"], "did you mean 'mfcc'?"),
        (["--set", "models.word.hmm.garbage_gaussians=1000000000"], "less than or equal to 4096"),
        (["--corpsu", "somewhere"], "--corpsu: no flag"),
        (["demo", "--keep-going", "pitch"], "before Snakemake's flags"),
        (["--configfile", "other.yaml"], "use --set"),
        (["--corpus", "somewhere"], "drop --corpus"),
        (["speechocean762", "--corpus", "somewhere"], "no train/wav.scp here"),
        (["demo", "exp/demo/word/decode_dev_child_digits/vtnl"], "did you mean 'vtln'?"),
        (["demo", "exp/demo/wrod/model.npz"], "unknown target"),
        (["--set", "models.m.file=absent.npz"], "absent.npz: no such model file"),
        (["--set", "models.m.decode.beam=9"], "give train and hmm or init, or give file"),
        (["--set", "models.word.file=english"], "is not trained; remove hmm, train"),
        (["--set", "models.m.file=english", "--set", "models.word.aligner=m"], "a file cannot align"),
        (["demo", "exp/demo/word/decode_dev_child_own/cmllr_supervised"], "with smallvoice adapt"),
        (["demo", "exp/demo/word/decode_dev_child_own/sweep.tsv"], "keeps no N-best lists"),
        (["demo", "exp/demo/word/align_train_adult"], "is trained on"),
        (["--set", "studies.main=[{models: [word], sets: [dev_child], lm: digits, task: align}]"], "takes no LM"),
        (["--set", "studies.main=[{models: [word], sets: [dev_child], task: asses}]"], "'assess'"),
        (["--set", "models.word.calibration.reading.set=train_all"], "calibration.reading: 'word' is trained on"),
        (["--set", "models.word.calibration.draft.set=dev_adult"], "'own' does not belong here"),
    ],
)
def test_refusals(cli, tmp_path, arguments, message):
    status, _, messages = cli("run", *arguments, "--workdir", tmp_path)
    assert status == 2 and message in messages
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("base: demo\ndecode: [\n", "mine.yaml:3: not valid YAML"),
        ("a: 1\na: 2\n", "mine.yaml:2"),
        ("", "mapping"),
    ],
)
def test_bad_yaml(cli, tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    status, _, messages = cli("run", tmp_path / "mine.yaml", "--workdir", tmp_path)
    assert status == 2 and message in messages


def test_layers(tmp_path):
    (tmp_path / "mine.yaml").write_text("base: demo\nmodels: {word: {hmm: {states: 11}, decode: {nbest: 3}}}\n")
    recipe = load_recipe(str(tmp_path / "mine.yaml"), {"decode": {"max_active": 9, "nbest": 5}})
    decoding = recipe.decoding("word", "digits")
    assert (recipe.name, recipe.models["word"].hmm["states"], recipe.models["word"].hmm["type"]) == (
        "mine",
        11,
        "word",
    )
    assert (decoding.max_active, decoding.nbest) == (9, 3)


def test_a_models_settings_for_an_lm_come_last():
    recipe = load_recipe("demo", {"models": {"word": {"decode_by_lm": {"digits": {"penalty": 7}}}}})
    assert recipe.decoding("word", "digits").penalty == 7 != recipe.decoding("word_plp", "digits").penalty


def test_the_commands_defaults_follow_the_models_decode():
    entry = {"decode": {"lm_weight": 19, "penalty": 2}, "usage": {"penalty": 3}}
    usage = load_recipe("demo", {"models": {"word": entry}}).usage("word")
    assert (usage.lm_weight, usage.penalty, usage.beam) == (19, 3, 12)


def test_a_file_keeps_its_defaults_except_where_the_recipe_overrides_them():
    def options(**changes):
        plan = Plan(load_recipe("demo", {"models": {"m": {"file": "english"}}, **changes}))
        return plan.commands.options(plan.recipe.experiment("m", "dev_child", "own", "own"))

    own = options()
    assert (own.usage.method, own.usage.lm_weight, own.usage.stages["vtln"]["highest"]) == (
        "pitchfb+vtln+cmllr",
        16,
        1.3,
    )
    changed = options(decode={"beam": 7, "lm_weight": 9}, stages={"vtln": {"lowest": 0.8}})
    vtln = changed.usage.stages["vtln"]
    assert (changed.beam, changed.usage.lm_weight, vtln["lowest"], vtln["highest"]) == (7, 9, 0.8, 1.3)


def test_without_the_extra_an_encoder_says_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    status, _, messages = cli("run", "speechocean762", "ssl", "--dry-run", "--workdir", tmp_path)
    assert status == 2 and "smallvoice[ssl]" in messages


def test_the_demo_can_be_copied_with_or_without_its_base(tmp_path):
    text = (PIPELINE / "conf/demo.yaml").read_text()
    for number, copy in enumerate(
        [text, text.replace("base: studies/demo", "").replace("word]", "mine]").replace(" word:", " mine:")]
    ):
        (tmp_path / "copy.yaml").write_text(copy)
        recipe = load_recipe(str(tmp_path / "copy.yaml"), {})
        assert len(Plan(recipe).score.experiments) == 8 and len(recipe.models) == (11, 1)[number]


def test_a_revision_is_of_a_stage_an_analysis_or_a_corpus():
    assert REVISIONS.keys() <= {*STAGES, *ANALYSES, *(path.stem for path in PIPELINE.glob("local/*.py"))}


def test_the_manual_draws_the_rules_as_they_are():
    drawn = re.findall(r"<title>(\w+)&#45;&gt;(\w+)</title>", (PIPELINE / "docs/rules.svg").read_text())
    assert sorted(drawn) == runpy.run_path(PIPELINE / "scripts/draw_rules.py")["edges"]()


def test_every_input_of_a_rule_is_in_its_shell_line():
    rules = re.split(r"^(?:rule|checkpoint) ", "".join(p.read_text() for p in PIPELINE.glob("rules/*.smk")), flags=re.M)
    blocks = [(re.search(r"input:\n(.*?)\n    \w", rule, re.S), rule.partition("shell:")[2]) for rule in rules[1:]]
    named = [(name, shell) for found, shell in blocks if found for name in re.findall(r"^ {8}(\w+)=", found[1], re.M)]
    assert len(named) > 60 and [name for name, shell in named if f"{{input.{name}}}" not in shell] == []
