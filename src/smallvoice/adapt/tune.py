"""The stage that takes the LM's weight and the insertion penalty from a dev set."""

from collections.abc import Callable, Iterable
from typing import ClassVar, NoReturn

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.stage import Stage
from smallvoice.adapt.state import State
from smallvoice.base.errors import InputError

_ONLY_IN_RECIPES = "'tune' needs a recipe's dev set; leave it out, and put the weights that it chose into usage"


class Tune(Stage):
    """Decode again, with the weights under which the stages before it make the fewest errors on `set`.

    It changes the search, and nothing of a speaker's state. So the step that decodes applies it, and no `Chain` does.
    """

    NEEDS_HYPOTHESES: ClassVar = False

    set: str = "dev"

    def for_group(self, group: Callable[[], Iterable[Speaker]]) -> NoReturn:
        raise InputError(_ONLY_IN_RECIPES)

    def estimate(self, speaker: Speaker, state: State) -> NoReturn:
        raise InputError(_ONLY_IN_RECIPES)
