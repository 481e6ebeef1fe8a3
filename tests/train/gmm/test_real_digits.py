"""Whole-word models on the Free Spoken Digit Dataset."""

from helpers import errors_of, training_set
from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.audio.samples import read_audio
from smallvoice.corpora.digit_sounds import DIGITS
from smallvoice.frontend.settings import FrontEnd
from smallvoice.graphs.compile import compile_graph
from smallvoice.graphs.language import read_grammar
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.search.decoder import Decoding
from smallvoice.train.gmm.flat_start import WholeWord


def test_five_speakers_teach_the_digits_of_a_sixth(tmp_path, real_data, digit_lexicon):
    speakers, frontend = {}, FrontEnd(sample_rate=8000)
    for path in sorted(real_data("fsdd/recordings").iterdir()):
        digit, name, _ = path.stem.split("_")
        speakers.setdefault(name, {})[path.stem] = ((list(DIGITS)[int(digit)],), read_audio(path, 8000))
    *teachers, utterances = speakers.values()
    model = WholeWord(iterations=15).train(frontend, digit_lexicon, training_set(teachers, frontend=frontend))

    (tmp_path / "digits").write_text("\n".join(model.lexicon))
    graph = compile_graph(read_grammar("phrases", tmp_path / "digits"), model.lexicon, model.topology)
    speaker = Speaker("sixth", model, {key: Speech(lambda x=x: x, None) for key, (_, x) in utterances.items()})
    errors = errors_of(Recognizer(graph, Decoding(beam=60)).decode(speaker, speaker.initial_state()), utterances)
    assert len(teachers) == 5 and errors.words == 250
    assert errors.wer < 15
