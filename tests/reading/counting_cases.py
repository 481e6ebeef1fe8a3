"""Read the cases that test both `count` and the page, and make random ones in the same notation."""

import json
from pathlib import Path

import yaml
from pydantic import TypeAdapter

from smallvoice.audio.damage import Gap
from smallvoice.reading.corrections import Correction
from smallvoice.reading.marks import AssessedWord, Entry, Rules, RunningRecord

CASES = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"))
_CORRECTIONS = TypeAdapter(list[Correction])


def _split(row):
    plain = [each for each in row.split() if "=" not in each]
    named = (each.split("=") for each in row.split() if "=" in each)
    return plain, {name: yaml.safe_load(value) for name, value in named}


def record_of(case):
    entries, position = [], 0
    for (word, verdict, *times), fields in map(_split, case["record"]):
        is_of_text = word != "+"
        if verdict == "lost":
            verdict, fields["reason"] = "not_reached", "sound_missing"
        weight, at = fields.pop("weight", int(is_of_text)), fields.pop("at", None)
        right = fields.pop("right", weight * (verdict == "correct"))
        said = AssessedWord(position if is_of_text else None, word, verdict, 0.9, *map(float, times), **fields)
        entries.append(Entry(said, weight, right, at))
        position += is_of_text
    rules = Rules(**dict.fromkeys(case.get("rules", ()), True))
    facts = case.get("duration", 45), case.get("first_line", 0), case.get("problem")
    return RunningRecord(tuple(entries), rules, *facts, gaps=tuple(Gap(*each) for each in case.get("gaps", ())))


def saved_corrections(case):
    """Return the case's corrections as a file holds them. They are in reverse, since only their dates may count."""
    own = (row.split()[0] for row in case["record"] if not row.startswith("+"))
    text, found = ["", *(case["text"].split() if "text" in case else own), ""], []
    for number, ((subject, mark), fields) in enumerate(map(_split, case.get("corrections", ()))):
        mark = "" if mark == "-" else mark
        if subject.isdecimal():
            before, word, after = text[int(subject) : int(subject) + 3]
            fields |= {"about": "word", "position": int(subject), "word": word, "before": before, "after": after}
        elif subject.isalpha():
            fields, mark = {"about": subject}, mark and float(mark)
        else:
            start, end = map(float, subject.split("-"))
            fields |= {"about": "speech", "start": start, "end": end}
        found.append({**fields, "mark": mark, "changed": f"2026-09-01T10:00:00.{number:03}Z"})
    return found[::-1]


def corrections_of(case):
    return _CORRECTIONS.validate_json(json.dumps(saved_corrections(case)))


def assert_as_expected(case, words, figures, remarks, unkept):
    """`words` are mappings of the fields of `AssessedWord`."""
    initials = (("k" if word["verdict"] == "skipped" else word["verdict"][0], word["corrected_from"]) for word in words)
    assert "".join(letter.upper() if former else letter for letter, former in initials) == case["verdicts"]
    assert [None if each is None else round(each, 6) for each in figures] == case["figures"]
    assert all(part in remark for part, remark in zip(case.get("remarks", ()), remarks, strict=True))
    assert len(unkept) == case.get("unkept", 0)


def random_case(rng):
    """Return a case without expectations. Its times are eighths of a second, so that ties are common."""

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    def times():
        nonlocal clock
        start = clock = clock + rng.integers(0, pace) / 8
        clock += rng.integers(1, 12) / 8
        late = 60 * (rng.random() < 0.03)
        return f"{start + late} {clock + late}"

    length, clock, pace, is_refused = rng.integers(1, 12), 0.0, one_of(4, 60, 200), rng.random() < 0.15
    reached, rows, stretches = 0 if is_refused else min(rng.integers(1, length + 4), length), [], ["1-2"]
    gaps, loss = [], one_of(0, 0, 0.2)
    for position in range(length):
        while position <= reached and not is_refused and rng.random() < 0.3:
            at = one_of("", f"at={position}", f"at={position} miscue=false_start", f"at={rng.integers(length)}")
            rows.append(f"+ {one_of('inserted', 'repeated')} {(said := times())} {at} heard=so")
            stretches.append(said.replace(" ", "-"))
        weight, verdict = one_of(0, 1, 1, 1, 1, 1, 3), one_of("correct", "correct", "substituted", "skipped")
        verdict = "not_reached" if position >= reached else verdict if weight else "correct"
        if not is_refused and rng.random() < loss:
            verdict, start, clock = "lost", clock, clock + rng.integers(1, pace) / 8
            gaps.append([float(start), float(clock) if position < reached else None])
        said = times() if weight and verdict in ("correct", "substituted") else ""
        reason = one_of("", "reason=hesitated", "reason=told voice=adult")
        wrong = f"right={rng.integers(weight)} {reason}" if verdict == "substituted" else ""
        rows.append(f"{one_of('a', 'B,', 'c', 'É')} {verdict} {said} weight={weight} {wrong}")

    def correction():
        mark = one_of("correct", "self_corrected", "substituted", "told", "skipped", "not_reached", "left_out", "-")
        alone = "alone=true" * int(rng.random() < (0.8 if is_refused else 0.03))
        word = f"{rng.integers(length)} {mark} {one_of('', 'heard=x', 'right=1')} {alone}"
        speech = f"{one_of(*stretches)} {one_of('inserted', 'repeated', 'self_corrected', 'removed', '-')}"
        return one_of(word, word, word, speech, f"{one_of('began', 'ended')} {one_of('-', rng.integers(600) / 8)}")

    text = " ".join(row.split()[0] for row in rows if not row.startswith("+"))
    return {
        "record": rows,
        "rules": one_of([], ["first_minute"], ["probe"]),
        "duration": clock + one_of(0, 2, 10, 60),
        "first_line": int(rng.integers(1, 4)),
        "gaps": gaps,
        "problem": "silence" if is_refused else None,
        "text": one_of("", "", "", "a ") + text,
        "corrections": [correction() for _ in range(rng.integers(6))],
    }
