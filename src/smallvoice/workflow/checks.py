"""Checks of a recipe as a whole, made before any job starts."""

from collections.abc import Iterable

from smallvoice.adapt.registry import PLAIN, Variants, incompatibility, make_stage, split_method, stage_problems
from smallvoice.adapt.tune import Tune
from smallvoice.analysis.base import DecodeAnalysis
from smallvoice.base.errors import InputError, raise_problems, unknown_name
from smallvoice.base.labels import is_labelled
from smallvoice.base.settings import parse_settings
from smallvoice.corpora.corpus import CorpusBase
from smallvoice.corpora.folds import FOLDS
from smallvoice.lexicon.language import parse_language
from smallvoice.train.data.augmentation import own_sound_files
from smallvoice.train.gmm.triphone import Triphone
from smallvoice.train.lora.settings import Lora
from smallvoice.train.network.encoder_hybrid import EncoderHybrid
from smallvoice.train.network.hybrid import Hybrid
from smallvoice.train.registry import make_trainer
from smallvoice.workflow.copies import for_corpus, over_folds, with_copies
from smallvoice.workflow.parents import with_parents
from smallvoice.workflow.recipe import ModelEntry, Recipe
from smallvoice.workflow.study import OWN, TAKE_AN_LM, Experiment

RESERVED = ("features", "encoded", "pitch", "lm", "analysis", "selections")  # folders beside the models


def _unknown(kind: str, names: Iterable[str], known: Iterable[str], where: str) -> list[str]:
    return [f"{where}: {unknown_name(kind, name, known)}" for name in names if name not in known]


def _incompatibilities(recipe: Recipe, model: str, stages: Iterable[str], where: str, variants: Variants) -> list[str]:
    entry = recipe.first_of_its_kind(model)
    if entry.file:
        traits = entry.loaded.acoustic.projection is not None, bool(entry.loaded.acoustic.age_groups)
    elif entry.frontend in recipe.frontends:
        traits = make_trainer(entry.hmm, f"models.{model}.hmm").PROJECTED, bool(entry.age_groups)
    else:
        return []
    reference = entry.loaded.acoustic.reference if entry.file else None
    has_all_voices = bool(reference and reference.all_voices) or entry.hmm.get("measure_all_voices")
    problems = []
    for name in stages:
        reason = incompatibility(stage := make_stage(name, variants), recipe.frontend_of(model), *traits)
        if not reason and stage.needs_all_voices and not has_all_voices:
            reason = "needs a word or mono model that was trained with hmm.measure_all_voices"
        if reason:
            problems.append(f"{where}: '{name}' does not suit the model '{model}', as it {reason}; change one of them")
    return problems


def _command_problems(recipe: Recipe, experiment: Experiment, where: str) -> list[str]:
    """List what the experiment asks for that its command does not offer."""
    problems, lm = [], recipe.lms[experiment.lm]
    for name in experiment.stages:
        stage = make_stage(name, recipe.variants(experiment))
        if stage.ESTIMATES == "enrolment" or (stage.supervised and experiment.task in TAKE_AN_LM):
            problems.append(
                f"{where}: '{experiment.model}' runs as in a command here, which has no '{name}'; "
                "enrol the speaker with smallvoice adapt, and give that model as a file"
            )
    holder = recipe.lms[recipe.general_lm(experiment.lm)].model
    is_tuned = recipe.models[experiment.model].init
    if holder and holder not in (recipe.lineage(experiment.model) if is_tuned else [experiment.model]):
        problems.append(
            f"{where}: the LM '{experiment.lm}' is that of '{holder}', from which '{experiment.model}' does not start; "
            "name another LM"
        )
    if lm.phrases:
        problems.append(
            f"{where}: '{experiment.model}' runs as in a command here, which compiles no phrases; "
            f"give the file as lms.{experiment.lm}.prompt_list"
        )
    return problems


def _tuning_problems(recipe: Recipe, experiment: Experiment, corpus: CorpusBase, where: str) -> list[str]:
    if not (tuning := recipe.tuning(experiment)):
        return []
    if recipe.runs_command(experiment):
        return [f"{where}: '{experiment.model}' runs as in a command here, which keeps no N-best lists; remove tune"]
    if recipe.tuning(experiment._replace(stages=experiment.stages[len(tuning.stages) + 1 :])):
        return [f"{where}: a method can be tuned once; keep one tune"]
    if tuning.test_set == Tune().set and tuning.test_set not in corpus.set_names:
        return []  # a study may come with the recipe's base, and is skipped as for any set that is absent
    tested = [experiment.test_set, *recipe.training_sets(experiment.model)]
    if any(corpus.overlap(tuning.test_set, name) for name in tested):
        return [
            f"{where}: the weights would be tuned on '{tuning.test_set}', which shares speakers with the test or the "
            "training; name another set under stages.tune.set"
        ]
    return experiment_problems(recipe, tuning, corpus, f"{where}, for tune")


def experiment_problems(recipe: Recipe, experiment: Experiment, corpus: CorpusBase, where: str) -> list[str]:
    problems = _unknown("model", [experiment.model], recipe.models, where)
    problems += _unknown("set", [experiment.test_set], corpus.set_names, where)
    problems += _unknown("LM", [experiment.lm], recipe.lms, where)
    variants = recipe.variants(experiment)
    problems += stage_problems(experiment.stages, variants, where)
    if problems:
        return problems
    if (folds := corpus.fold_plan()[0]) and experiment.test_set == FOLDS:
        if experiment.task != "transcribe":
            return [f"{where}: folds are pooled for the task transcribe alone; name the sets for {experiment.task}"]
        parts = over_folds(recipe, experiment, folds)
        return next(filter(None, (experiment_problems(recipe, each, corpus, where) for each in parts)), [])
    for model in recipe.lineage(experiment.model):
        if (trained := recipe.models[model].train) and corpus.overlap(recipe.source_of(trained), experiment.test_set):
            problems.append(
                f"{where}: '{model}' is trained on speakers of '{experiment.test_set}'; test on another set"
            )
    voices = recipe.voice_model if experiment.task == "diarize" else None
    if voices and corpus.overlap(voices.train, experiment.test_set):
        problems.append(f"{where}: voice_model is trained on speakers of '{experiment.test_set}'; test on another set")
    if recipe.is_outside(experiment.model):
        if experiment.stages or experiment.lm != OWN or experiment.task != "transcribe":
            return [f"{where}: '{experiment.model}' only gives hypotheses; remove lm, methods and task"]
        return problems
    problems += _incompatibilities(recipe, experiment.model, experiment.stages, where, variants)
    problems += _tuning_problems(recipe, experiment, corpus, where)
    if recipe.runs_command(experiment):
        problems += _command_problems(recipe, experiment, where)
    elif late := [name for name in experiment.stages[1:] if make_stage(name, variants).ESTIMATES == "enrolment"]:
        problems.append(f"{where}: '{late[0]}' forgets the stages before it; put it first")
    instance, texts = recipe.lm_text(experiment.lm, experiment.test_set)
    is_known = is_labelled(experiment.lm, "known")
    if any(corpus.overlap(text, experiment.test_set) for text in texts) and not is_known:
        problems.append(
            f"{where}: the LM '{experiment.lm}' learns the transcripts of '{experiment.test_set}', "
            "so put 'known' in its name, as a word of its own"
        )
    general = recipe.general_lm(experiment.lm)
    entry = recipe.lms[general]
    if entry.sources and experiment.test_set not in entry.without and not is_known:
        problems.append(
            f"{where}: the text of the LM '{experiment.lm}' may hold sentences of '{experiment.test_set}', "
            f"so add that set to lms.{general}.without, or put 'known' in the LM's name"
        )
    if entry.known_text and instance == general:
        problems.append(f"{where}: '{experiment.test_set}' is in no group of lms.{general}.known_text; add it")
    return problems


def _model_problems(recipe: Recipe, name: str, corpus: CorpusBase) -> list[str]:
    model, where = recipe.models[name], f"models.{name}"
    if model.hypotheses and not model.hypotheses.exists():
        return [f"{where}.hypotheses: no file {model.hypotheses}; check the path"]
    checks = _fine_tuning_problems if model.init else _training_problems
    problems = checks(recipe, name, (*corpus.set_names, *recipe.selections)) if model.train else []
    problems += _unknown("LM", model.decode_by_lm, recipe.lms, f"{where}.decode_by_lm")
    if name in RESERVED:
        problems.append(f"{where}: that name is taken by a folder of exp/; choose another")
    if model.lexicon and not model.lexicon.is_file():
        problems.append(f"{where}.lexicon: no file {model.lexicon}; check the path")
    try:
        own_sound_files(model.augmentation)
    except InputError as error:
        problems.append(f"{where}.augmentation: {error}")
    if model.is_outside:
        return problems
    if (first := recipe.first_of_its_kind(name)).file:
        own, asked = first.loaded.acoustic.language, parse_language(recipe.language)
        if (own.primary, own.keeps_case) != (asked.primary, asked.keeps_case):
            problems.append(f"{where}: its words are in '{own.code}', and the recipe's in '{asked.code}'; set language")
    usage = recipe.usage(name)
    used = split_method(usage.method, usage.methods)
    unknown = stage_problems(used, usage.stages, f"{where}.usage.method")
    problems += unknown or _incompatibilities(recipe, name, used, f"{where}.usage.method", usage.stages)
    for purpose, runs in recipe.calibration_runs(name).items():
        for run in runs:
            place = f"{where}.calibration.{purpose}"
            problems += experiment_problems(recipe, run, corpus, place) or _lm_suits(recipe, run.lm, purpose, place)
    return problems


def _selection_problems(recipe: Recipe, name: str, corpus: CorpusBase) -> list[str]:
    entry, where = recipe.selections[name], f"selections.{name}"
    if name in corpus.set_names:
        return [f"{where}: the corpus has a set of that name; choose another"]
    problems = _unknown("set", [entry.set], corpus.set_names, f"{where}.set")
    if problems := problems + _unknown("model", [entry.model], recipe.models, f"{where}.model"):
        return problems
    if recipe.is_outside(entry.model):
        return [f"{where}.model: '{entry.model}' only gives hypotheses; name a model that is trained, or a file"]
    if any(recipe.models[each].train == name for each in recipe.lineage(entry.model)):
        return [f"{where}.model: '{entry.model}' learns from this very selection; name its parent"]
    return []


def _lm_suits(recipe: Recipe, lm: str, purpose: str, where: str) -> list[str]:
    """List the problem, if the words under that LM are not those that this calibration scores."""
    if purpose == "reading":
        return [] if lm == OWN else [f"{where}: it follows the transcripts, and takes no LM; remove lms"]
    if recipe.lms[lm].prompt_list:
        return [f"{where}: the words of the prompt list '{lm}' are scored as reading is; calibrate reading"]
    if bool(recipe.lms[lm].draft) != (purpose == "draft"):
        return [f"{where}: '{lm}' does not belong here; put LMs with a draft under draft, the others under recognition"]
    return []


def _fine_tuning_problems(recipe: Recipe, name: str, sets: Iterable[str]) -> list[str]:
    model, where = recipe.models[name], f"models.{name}"
    problems = _unknown("set", [model.train], sets, f"{where}.train")
    if model.tunes_weights:
        parse_settings(Lora, model.lora, f"{where}.lora")
        return problems
    make_trainer(model.hmm, f"{where}.hmm")
    if model.frontend not in recipe.frontends:  # which is the parent's problem
        return problems
    if recipe.frontend_of(name).scores_encoder and any(copy.duration != 1 for copy in model.augmentation):
        problems.append(f"{where}.augmentation: such a parent changes the tempo by the key jitter; remove duration")
    return problems + _copies_problems(recipe, name)


def _copies_problems(recipe: Recipe, name: str) -> list[str]:
    copies, frontend, where = recipe.models[name].augmentation, recipe.frontend_of(name), f"models.{name}.augmentation"
    if frontend.encoder and any(copy.voice != 1 for copy in copies):
        return [f"{where}: an encoder has no filterbank that could allow for another voice; give warp in its place"]
    if not frontend.scores_encoder and any(copy.together for copy in copies):
        return [f"{where}: together serves only a network over an encoder; remove it"]
    if frontend.joins_encoder and any(copy.changes_samples for copy in copies):
        return [f"{where}: an encoder's frames are cached, and cannot have rooms or noise added"]
    return []


def _training_problems(recipe: Recipe, name: str, sets: Iterable[str]) -> list[str]:
    model, where = recipe.models[name], f"models.{name}"
    trainer, stages = make_trainer(model.hmm, f"{where}.hmm"), split_method(model.method, recipe.methods)
    lineage = [recipe.models[each] for each in recipe.lineage(name)]
    problems = _unknown("set", [model.train], sets, f"{where}.train")
    problems += _unknown("front end", [model.frontend], recipe.frontends, f"{where}.frontend")
    problems += stage_problems(stages, recipe.stages, f"{where}.method")
    is_network = isinstance(trainer, Hybrid | EncoderHybrid)
    if any(entry.init or not (entry.train or (entry.file and is_network)) for entry in lineage):
        problems.append(
            f"{where}.aligner: a file cannot align for any training but a network's, nor can a model with init; name "
            "a model that the recipe trains from the start, or give init in place of aligner"
        )
    if problems or any(entry.frontend not in recipe.frontends for entry in lineage):
        return problems
    if not all(make_stage(stage, recipe.stages).ESTIMATES == "analysis" for stage in stages):
        problems.append(f"{where}.method: only stages of the front end, such as vtln and pitchfb, serve in training")
    problems += _incompatibilities(recipe, name, stages, f"{where}.method", recipe.stages)
    if model.aligner:  # the stages are estimated under it
        problems += _incompatibilities(recipe, model.aligner, stages, f"{where}.method", recipe.stages)
    if trainer.PROJECTED and not recipe.frontend_of(name).static_energy:
        problems.append(f"{where}.frontend: LDA takes all the static features; remove static_energy")
    if model.age_groups and trainer.PROJECTED:
        problems.append(f"{where}.age_groups: such a model has no place for them; use the type tri")
    if not model.aligner and (stages or isinstance(trainer, Triphone) or recipe.frontends[model.frontend].encoder):
        problems.append(f"{where}: it is trained from an earlier model's alignments; name that model as its aligner")
    if isinstance(trainer, Hybrid):
        if not model.aligner or not _has_sat_states(lineage[1]):
            problems.append(f"{where}.aligner: a network learns the states of a sat model; name one")
        elif recipe.frontend_of(name) != recipe.frontend_of(model.aligner) or recipe.frontend_of(name).encoder:
            problems.append(f"{where}.frontend: a network needs that of its aligner, and one without an encoder")
    problems += _encoder_network_problems(recipe, name, isinstance(trainer, EncoderHybrid))
    problems += _teacher_problems(recipe, name, isinstance(trainer, Hybrid))
    problems += _copies_problems(recipe, name)
    if isinstance(trainer, Triphone) and model.aligner:
        if lineage[1].hmm.get("type") == "word":
            problems.append(f"{where}.aligner: '{model.aligner}' has no phones; name a monophone or triphone model")
        if len({(f.window_ms, f.shift_seconds) for f in (recipe.frontends[e.frontend] for e in lineage[:2])}) > 1:
            problems.append(f"{where}.aligner: its frames differ; give both front ends one window and one shift")
        if trainer.questions and not trainer.questions.is_file():
            problems.append(f"{where}.hmm.questions: no file {trainer.questions}; check the path")
    return problems


def _has_sat_states(entry: ModelEntry) -> bool:
    if entry.file:
        return entry.loaded.acoustic.projection is not None
    return entry.hmm.get("type") in ("sat", "network")


def _teacher_problems(recipe: Recipe, name: str, is_network: bool) -> list[str]:
    if not (teacher := recipe.models[name].teacher):
        return []
    where = f"models.{name}.teacher"
    if not is_network:
        return [f"{where}: only the type network learns from one; remove it"]
    if problems := _unknown("model", [teacher], recipe.models, where):
        return problems
    entry = recipe.models[teacher]
    has_frontend = entry.file or (not entry.is_outside and entry.frontend in recipe.frontends)
    if not has_frontend or not recipe.frontend_of(teacher).scores_encoder:
        return [f"{where}: '{teacher}' has no network over an encoder; name a model of the type encoder_network"]
    if name in recipe.rests_on(teacher):
        return [f"{where}: '{teacher}' is itself made from this model; break the circle"]
    return []


def _encoder_network_problems(recipe: Recipe, name: str, is_one: bool) -> list[str]:
    model, frontend, where = recipe.models[name], recipe.frontend_of(name), f"models.{name}"
    if is_one != frontend.scores_encoder:
        return [f"{where}: the type encoder_network and an encoder with encoder_dimensions 0 go together; give both"]
    if not is_one or not model.aligner:
        return []
    if not _has_sat_states(recipe.models[model.aligner]):
        return [f"{where}.aligner: a network learns the states of a sat model; name one, or a network"]
    if frontend.without_encoder != recipe.frontend_of(model.aligner):
        return [f"{where}.frontend: it needs that of its aligner, with an encoder added; make the other keys equal"]
    if any(copy.duration != 1 for copy in model.augmentation):
        return [f"{where}.augmentation: this type changes the tempo by its key jitter; remove duration"]
    return []


def _analysis_problems(recipe: Recipe, name: str, corpus: CorpusBase) -> list[str]:
    analysis, where = recipe.analysis(name), f"analyses.{name}"
    problems = _unknown("study", analysis.studies, recipe.studies, where)
    if isinstance(analysis, DecodeAnalysis):
        for each in recipe.experiments_of(analysis):
            problems += experiment_problems(recipe, each, corpus, where)
            if analysis.DECODES_ITSELF and not recipe.is_staged(each):
                problems.append(f"{where}: it needs a trained model, and an LM that the recipe compiles; name those")
        return problems
    problems += _unknown("model", [analysis.model], recipe.models, where)
    if recipe.is_outside(analysis.model):
        problems.append(f"{where}: '{analysis.model}' only gives hypotheses; name a model that is trained, or a file")
    problems += _unknown("set", analysis.sets, corpus.set_names, where)
    tested = {experiment.test_set for study in recipe.studies for experiment in recipe.experiments(study)}
    if (used := sorted(tested.intersection(analysis.sets))) and not is_labelled(name, "supervised"):
        problems.append(f"{where}: it reads the references of the test set '{used[0]}', so name it '{name}_supervised'")
    return problems


def checked(given: Recipe, corpus: CorpusBase) -> Recipe:
    """Return the recipe as it runs on this corpus, with its copies for seeds and folds.

    It refuses names that point nowhere, and experiments whose name hides that they see test transcripts.
    """
    recipe = with_parents(for_corpus(given, corpus))
    whole = with_copies(recipe, corpus)
    problems, sets = [], corpus.set_names
    for name in recipe.stages:
        if name == PLAIN:
            problems.append(f"stages.{name}: that name stands for the plain decode; choose another")
        elif make_stage(name, recipe.stages).supervised and not is_labelled(name, "supervised"):
            problems.append(f"stages.{name}: it reads the references, so name it '{name}_supervised'")
    for name, chain in recipe.methods.items():
        stages = split_method(chain)
        if name == PLAIN or not stage_problems([name], recipe.stages, ""):
            problems.append(f"methods.{name}: that name is taken by a stage; choose another")
        elif unknown := stage_problems(stages, recipe.stages, f"methods.{name}"):
            problems += unknown
        elif any(make_stage(each, recipe.stages).supervised for each in stages) and not is_labelled(name, "supervised"):
            problems.append(f"methods.{name}: it reads the references, so name it '{name}_supervised'")
    if recipe.voice_model:
        problems += _unknown("set", [recipe.voice_model.train], sets, "voice_model.train")
    for name in recipe.selections:
        problems += _selection_problems(recipe, name, corpus)
    for name in recipe.models:
        problems += _model_problems(recipe, name, corpus)
        for lm in recipe.lms:
            recipe.decoding(name, lm)
    for name, entry in recipe.lms.items():
        if entry.kinds + bool(entry.model) > 1 or (not entry.kinds and not entry.model and name != OWN):
            problems.append(
                f"lms.{name}: give exactly one of words, text (with known_text), sources, arpa, grammar, phrases, "
                "prompt_list, model and draft"
            )
        other = recipe.lms.get(entry.mixed_with or "")
        is_ngram = other and (other.text or other.known_text or other.sources or other.arpa or not other.kinds)
        if (entry.draft or entry.mixed_with) and not (entry.draft and is_ngram):
            problems.append(f"lms.{name}: draft and mixed_with go together; give both, the second an n-gram LM's name")
        problems += [
            f"lms.{name}: no file {path}; check the path"
            for path in [*entry.files.values(), entry.prompt_list, entry.lexicon, *entry.text_files]
            if path and not path.is_file()
        ]
        if entry.isolated and not entry.words:
            problems.append(f"lms.{name}: isolated needs words; list them")
        for group in [entry.text, *entry.known_text.values(), entry.text_sets, entry.without]:
            problems += _unknown("set", group, sets, f"lms.{name}")
    for study in recipe.studies:
        for experiment in recipe.experiments(study):
            problems += experiment_problems(whole, experiment, corpus, f"studies.{study}")
    for name in recipe.analyses:
        problems += _analysis_problems(whole, name, corpus)
    raise_problems(list(dict.fromkeys(problems)))
    return whole
