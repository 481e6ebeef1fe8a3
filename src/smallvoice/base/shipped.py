"""Find the models that come with the package."""

from pathlib import Path

from smallvoice.base.errors import InputError

FOLDER = Path(__file__).parents[1] / "models"
MODELS = {
    "english": "children's and adults' English: aligning, prompts and grammars, rough transcripts",
    "english-encoder": "the same with far fewer errors; it needs the extra ssl, and downloads 970 MB once",
}
DEFAULT_WHISPER = "openai/whisper-small"


def shipped_file(name: str) -> Path:
    return FOLDER / f"{name}.npz"


def model_card(name: str) -> Path:
    """Return the path of a shipped model's description: beside it in a wheel, and among the docs in a checkout."""
    packaged = FOLDER / f"{name}.md"
    return packaged if packaged.exists() else FOLDER.parents[2] / "docs" / packaged.name


def find_model(given: Path) -> Path:
    """Return the file of that path if there is one, or else the shipped model of that name."""
    if given.is_file():
        return given
    if str(given) in MODELS:
        return shipped_file(str(given))
    raise InputError(f"{given}: no such model file; check the path, or name a shipped model: {', '.join(MODELS)}")
