"""A TextGrid of words and phones, which keeps the tiers of the transcript."""

from smallvoice.export.timeline import Timeline
from smallvoice.io.textgrid import format_textgrid


def textgrid(timeline: Timeline) -> bytes:
    """Return the TextGrid. A new tier takes the place of the transcript's tier of its name, or else comes first."""
    new = {tier.name: tier for tier in timeline.tiers()}
    kept = [new.pop(tier.name, tier) for tier in timeline.own_tiers]
    return format_textgrid([*new.values(), *kept], timeline.seconds).encode()
