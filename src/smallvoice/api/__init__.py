"""The public Python API. Import its names from `smallvoice`.

Like a command, each call only checks its arguments, runs a job, and presents what that found.
"""

from smallvoice.api.corpora import convert as convert
from smallvoice.api.model import Model as Model
from smallvoice.api.model import load_model as load_model
from smallvoice.api.recordings import Recording as Recording
from smallvoice.api.results import Alignment as Alignment
from smallvoice.api.results import Assessment as Assessment
from smallvoice.api.results import Diarization as Diarization
from smallvoice.api.results import NBestEntry as NBestEntry
from smallvoice.api.results import Transcript as Transcript
from smallvoice.api.results import Word as Word
from smallvoice.api.results import to_json as to_json
from smallvoice.api.scoring import score as score
from smallvoice.api.training import train_model as train_model
from smallvoice.api.voice import features as features
from smallvoice.api.voice import measure_sound as measure_sound
from smallvoice.api.voice import modify as modify
from smallvoice.api.voice import pitch as pitch
from smallvoice.base.errors import InputError as InputError
from smallvoice.base.progress import Cancelled as Cancelled
from smallvoice.export.talk import Talk as Talk
from smallvoice.io.textgrid import Interval as Interval
from smallvoice.quality.faults import Sound as Sound
from smallvoice.reading.marks import AssessedWord as AssessedWord
from smallvoice.results.training import Training as Training
