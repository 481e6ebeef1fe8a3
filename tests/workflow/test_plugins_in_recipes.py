"""Recipes with the manual's plug-ins: what is refused beforehand, what a change redoes, and a whole run."""

import csv
import json
import os
import shutil
import subprocess
import sys

import pytest

from plugin_examples import forget_plugins, write_examples
from smallvoice.audio.samples import write_audio
from smallvoice.base import plugins
from smallvoice.base.errors import InputError
from smallvoice.io.tables import read_tsv
from smallvoice.workflow.loading import load_recipe
from smallvoice.workflow.plan.targets import Plan
from smallvoice.workflow.resources import step_function
from workflow.tiny import call

HEAD = "import numpy as np\nfrom smallvoice.plugins import *\n"
EXTRACTOR = HEAD + "class Bad(Extractor):\n  def size(self): return 3\n  def features(self, sound): return "
AS_STAGE, AS_FRONT_END = "stages: {mine: {stage: bad.py:Bad}}", "frontends: {mine: {kind: bad.py:Bad}}"


def planned(recipe, **changes):
    forget_plugins()
    return Plan(load_recipe(str(recipe), changes))


def settings_of(plan):
    """By name, the settings of the training and of each decode."""
    decodes = {each.method: plan.decode.settings(each) for each in plan.recipe.experiments("main")}
    model = plan.recipe.experiments("main")[-1].model
    return json.loads(json.dumps({"train": plan.train.settings(model), "prepare": plan.data.settings(), **decodes}))


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        ("", "stages: {mine: {stage: gone.py:Bad}}", "stages.mine.stage: .*gone.py: no such file of a plug-in"),
        ("", "stages: {mine: {stage: 'gone.away:Bad'}}", "no plug-in 'gone.away' is found; install it"),
        ("", "stages: {mine: {stage: widen.py}}", "names no class; write widen.py:Class"),
        ("", "stages: {mine: {stage: widen.py:Widn}}", "widen.py: unknown class 'Widn'; did you mean 'Widen'"),
        ("", "stages: {mine: {stage: widen.py:Widen, factr: 1}}", "stages.mine: unknown key 'factr'; did you mean"),
        ("", "stages: {mine: {stage: widen.py:Widen, factor: 9}}", "stages.mine: factor: .* less than or equal to 4"),
        ("", "stages: {mine: {stage: offset.py:Offset, supervised: true}}", "so name it 'mine_supervised'"),
        ("", "stages: {mine: {stage: roots.py:RootCepstra}}", "base it on smallvoice.plugins.Stage"),
        ("", "corpus: {script: widen.py:Widen}", "base it on smallvoice.plugins.LocalCorpus"),
        ("", "frontends: {mine: {kind: roots.py:RootCepstra, options: {root: 2}}}", "options: unknown key 'root'"),
        ("", "frontends: {mine: {options: {root: 2}}}", "mfcc takes none"),
        ("", "methods: {mine: widen.py:Widen+vtln}", "give the plug-in a name of its own under stages"),
        ("", "plugins: {a: b}", "plugins: give a list"),
        ("PLUGIN_FILES = ['gone.npy']", AS_STAGE, "bad.py:1: no file .*gone.npy"),
        ("PLUGIN_FILES = list('a')", AS_STAGE, "bad.py:1: PLUGIN_FILES is read as text"),
        ("import absent_library", AS_STAGE, "bad.py: the plug-in cannot be imported; install absent_library"),
        ("x = 1\n1 / 0", AS_STAGE, r'correct it\n  File ".*bad.py", line 2, .*\n.*\n?.*\nZeroDivisionError'),
        ("def broken(:", AS_STAGE, r"(?s)bad.py: the plug-in cannot be imported.*line 1.*SyntaxError"),
        (HEAD + "class Bad(Stage): pass", AS_STAGE, "Bad lacks the method estimate"),
        (HEAD + "class Bad(Stage):\n  ESTIMATES = 'sound'\n  def estimate(self): pass", AS_STAGE, "choose from signal"),
        (EXTRACTOR + "sound.spectra[:, :4]", AS_FRONT_END, r"bad.py: Bad returned the shape \(53, 4\) .* \(53, 3\)"),
        (EXTRACTOR + "np.where(sound.spectra[:, :3], 1, np.nan)", AS_FRONT_END, "NaN .* digital silence"),
        (EXTRACTOR + "sound.spectra[:, :3]", "frontends: {mfcc: {kind: bad.py:Bad}}", "that follows a warp"),
    ],
)
def test_a_missing_or_broken_plugin_is_refused_before_any_job(source, keys, message, lab):
    (lab / "bad.py").write_text(source)
    (lab / "bad.yaml").write_text(f"base: demo\n{keys}")
    with pytest.raises(InputError, match=message):
        planned(lab / "bad.yaml")


def test_a_file_may_not_hide_a_module_that_is_in_use(lab):
    for name in ("signal", "numpy"):
        shutil.copy(lab / "widen.py", lab / f"{name}.py")
        with pytest.raises(InputError, match=f"the name '{name}' is taken"):
            plugins.load(f"{lab}/{name}.py:Widen")


def test_a_change_of_source_reaches_just_the_settings_that_use_it(lab, monkeypatch):
    (elsewhere := lab.parent / "library" / "tools").mkdir(parents=True)
    for name, text in {"__init__": "", "near": "def late():\n  from . import far", "far": "", "unused": ""}.items():
        (elsewhere / f"{name}.py").write_text(text)
    (lab / "widen.py").write_text((lab / "widen.py").read_text() + "from tools.near import late\n")

    def plan_of(folder):
        forget_plugins()
        monkeypatch.syspath_prepend(elsewhere.parent)  # as PYTHONPATH would
        plan = Plan(load_recipe(str(folder / "mine.yaml"), {}))
        return settings_of(plan), plan.config()

    before, config = plan_of(lab)
    (elsewhere / "unused.py").write_text("x = 1")
    assert plan_of(shutil.copytree(lab, lab.parent / "moved"))[0] == before
    assert plan_of(lab) == (before, config)

    # A job is another process, in another folder, with none of the user's paths.
    (lab.parent / "job.py").write_text("from smallvoice.base import plugins\nprint(plugins.loaded('widen').digest)")
    job = ["bash", "-c", f'{step_function(in_conda=False)}; "${{python[@]}}" job.py']
    assert subprocess.check_output(job, text=True).strip() == before["widen"]["stage"]["stage"].partition("@")[2]

    (elsewhere / "far.py").write_text("x = 1")
    assert "changed during the run" in subprocess.run(job, capture_output=True, text=True).stderr
    after, new_config = plan_of(lab)
    assert [name for name in before if before[name] != after[name]] == ["widen"]
    assert new_config != config  # from which `smallvoice run` finds that there is nothing to do
    forget_plugins()
    assert settings_of(Plan.from_config(new_config)) == after


def test_a_front_end_and_a_module_beside_the_recipe_and_an_entry_point(lab):
    before = settings_of(planned(lab / "roots.yaml"))
    assert before["train"]["frontend"]["options"] == {"exponent": 0.08, "cepstra": 13}
    assert "options" not in settings_of(planned(lab / "mine.yaml"))["train"]["frontend"]
    assert settings_of(planned(lab / "roots.yaml", frontends={"roots": {"kind": "roots:RootCepstra"}})) == before
    (lab / "roots.py").write_text((lab / "roots.py").read_text() + "PLUGIN_FILES = ['table.txt']\n")
    for text in ("1", "2"):
        (lab / "table.txt").write_text(text)
        after = settings_of(planned(lab / "roots.yaml"))
        assert after["train"] != before["train"]
        before = after

    (info := lab / "my_lab-1.0.dist-info").mkdir()
    (info / "entry_points.txt").write_text("[smallvoice.stages]\nshift = offset:Offset\n")
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-lab\nVersion: 1.0\n")
    block = {"models": ["word"], "sets": ["dev_child"], "lm": "digits", "methods": ["vtln+shift_supervised"]}
    forget_plugins()
    sys.path.insert(0, str(lab))
    stage = settings_of(Plan(load_recipe("demo", {"studies": {"main": [block]}})))["vtln+shift_supervised"]["stage"]
    assert stage["stage"].startswith("offset:Offset@") and stage["supervised"]


def test_the_corpus_script_gets_its_settings_and_its_folder(lab):
    (corpus := lab.parent / "corpus").mkdir()
    before = planned(lab / "school.yaml", corpus={"dir": str(corpus)}).data.settings()["settings"]
    assert before["test_share"] == 0.25 and before["script"].startswith("school:School@")
    with pytest.raises(InputError, match=r"give --corpus the folder that holds index\.csv"):
        planned(lab / "school.yaml")
    combined = load_recipe("demo", {"corpus": {"parts": {"ours": {"script": f"{lab}/school.py:School"}}}})
    assert combined.corpus["parts"]["ours"]["script"] == before["script"]


ALL = """
base: custom
corpus: {script: school.py:School, test_share: 0.4}
frontends: {roots: {kind: 'roots:RootCepstra'}}
stages: {tilt: {stage: tilt.py:BestTilt, amounts: [0.5]}}
models: {mono: {frontend: roots, hmm: {iterations: 6, gaussians: 100}}}
shards: 2
studies:
  main: [{models: [mono], sets: [test], lm: open, methods: [tilt]}]
  tuned: []
"""


@pytest.mark.long
def test_a_run_in_another_folder_and_what_an_edit_redoes(tmp_path, men):
    lab, corpus, work = write_examples(tmp_path / "kim's lab"), tmp_path / "corpus", tmp_path / "work"
    rows = [("file", "speaker", "age", "text")]
    for number, spoken in enumerate(men[:5]):
        for key, (words, samples) in spoken.items():
            write_audio(corpus / f"{key}.wav", samples, 16000)
            rows.append((f"{key}.wav", f"s{number}", 30, " ".join(words)))
    with (corpus / "index.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    (lab / "all.yaml").write_text(ALL)
    work.mkdir()
    target = "exp/all/mono/decode_test_open/tilt"

    def run():
        done = call(work, "smallvoice", "run", lab / "all.yaml", target, "--corpus", corpus, "--cores", "1")
        assert done.returncode == 0, done.stderr
        return done

    assert f"{target}/shard1of2.log" in run().ran
    assert float(read_tsv(work / target / "wer.tsv")[0]["wer"]) < 30
    assert "Nothing to do" in run().stderr
    (lab / "tilt.py").write_text((lab / "tilt.py").read_text() + "# edited\n")
    assert {os.path.dirname(path) for path in run().ran} == {target}
