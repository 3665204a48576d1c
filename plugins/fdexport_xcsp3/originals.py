"""The note in which an export keeps the names that XCSP3 cannot spell."""

import json
from dataclasses import asdict, dataclass, field

import fdexport as fd

_MARK = "fdexport originals: "


@dataclass
class Originals:
    """How the ids and integers of a written file map back to the model's names."""

    names: dict[str, str] = field(default_factory=dict)
    """The name behind each id that had to be changed."""
    symbols: list[str] = field(default_factory=list)
    """The symbol that each integer stands for in the variables listed as `coded`."""
    coded: list[str] = field(default_factory=list)

    def note(self) -> str:
        """The text to keep in the instance's ``note``; empty if nothing was changed."""
        return _MARK + json.dumps(asdict(self)) if self.names or self.coded else ""

    @classmethod
    def from_note(cls, note: str) -> "Originals":
        """The inverse of `note`. Any other note changes nothing."""
        if not note.startswith(_MARK):
            return cls()
        import msgspec

        try:
            originals = msgspec.json.decode(note.removeprefix(_MARK), type=cls)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise fd.InputError(
                f"the note with the original names is damaged: {error}",
                "Export the model again, or remove the note.",
            ) from None
        return originals
