"""Files of corrections, good and bad."""

import json
from dataclasses import replace

from smallvoice.export.fluency.sound import fingerprint
from smallvoice.reading.counting import count

HOUSE = {"about": "word", "position": 1, "word": "house", "before": "The", "after": "—", "mark": "correct"}
HOUSE["changed"] = "2026-09-01T10:00:00.000Z"


def file_of(reader, *corrections, **changes):
    sound, utt = (fingerprint(reader.utterance), reader.utterance.id) if reader else ("0", "a")
    reading = {"sound": sound, "utt": utt, "name": utt, "corrections": corrections}
    return json.dumps({"format": "smallvoice corrections", "version": 1, "readings": [reading]} | changes)


def retold(reader, word, other):
    """Return the reader, had the text had another word."""
    record = reader.assessment.record
    entries = (e._replace(word=replace(e.word, word=other)) if e.word.word == word else e for e in record.entries)
    return replace(reader, assessment=count(replace(record, entries=tuple(entries))))


# Each with the cause that its refusal names.
BAD_FILES = [
    ("", "damaged"),
    (file_of(None, HOUSE)[:-9], "damaged"),
    ("[1]", "no corrections"),
    ("null", "no corrections"),
    (file_of(None, HOUSE, version=3), "newer"),
    (file_of(None, HOUSE, version="1"), "damaged"),
    (file_of(None, readings={}), "damaged"),
    (file_of(None, None), "damaged"),
    (file_of(None, HOUSE | {"mark": "removed"}), "damaged"),
    (file_of(None, HOUSE | {"position": -1}), "damaged"),
    (file_of(None, HOUSE | {"position": "1"}), "damaged"),
    (file_of(None, HOUSE | {"herd": "horse"}), "damaged"),
    (file_of(None, HOUSE | {"changed": "yesterday"}), "damaged"),
    (file_of(None, {"about": "began", "mark": float("nan"), "changed": HOUSE["changed"]}), "damaged"),
]
