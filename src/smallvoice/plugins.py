"""The interface for a stage, a front end or a corpus script of your own.

It may still change until the next release. The manual's page "Plug-ins" has an example of each kind.
"""

from smallvoice.adapt.plugin_stage import AlignedFrames, aligned_frames
from smallvoice.adapt.signal_search import most_likely
from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import Note, State
from smallvoice.base.errors import InputError
from smallvoice.corpora.local_corpus import LocalCorpus, split_by_speaker
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.frontend.effect import Effect
from smallvoice.frontend.extractor import Extractor, Sound
from smallvoice.lexicon.lexicon import read_lexicon

__all__ = [
    "AlignedFrames",
    "DataSet",
    "Effect",
    "Extractor",
    "InputError",
    "LocalCorpus",
    "Note",
    "Sound",
    "Speaker",
    "Stage",
    "State",
    "Utterance",
    "aligned_frames",
    "most_likely",
    "read_lexicon",
    "split_by_speaker",
]
