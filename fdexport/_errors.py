"""Every failure that fdexport reports, each with the exit code of the command line."""

from collections.abc import Iterable


class Error(Exception):
    """Base of all fdexport errors. Reads as ``place: cause. remedy``."""

    exit_code = 2

    def __init__(self, cause: str, remedy: str = "", place: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.place = place

    def at(self, place: object) -> "Error":
        """Name the place, unless code closer to the fault already has."""
        self.place = self.place or str(place)
        return self

    def __str__(self) -> str:
        text = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{text}. {self.remedy}" if self.remedy else text


class InputError(Error):
    """A model, file, option or argument is wrong."""


class PythonLogicError(InputError, TypeError):
    """A model term was used where Python needs a plain truth value or integer."""


class LimitError(InputError):
    """The input is past a size limit or budget."""


class PluginError(Error):
    """A plugin broke its contract."""


class SolverError(Error):
    """A solver is missing, crashed or gave up."""


class AnswerError(Error):
    """A solver's answer does not fit the export or the model."""

    exit_code = 1


class TimeLimitError(Error):
    """The time limit passed before the work was done."""

    exit_code = 3


class ExportWarning(UserWarning):
    """The result is right, but something about it deserves attention."""


def suggest(name: object, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, else the list of them."""
    from difflib import get_close_matches

    names = sorted(known)
    if nearest := get_close_matches(str(name)[:100], names[:5000], n=1):
        return f"Did you mean '{nearest[0]}'?"
    if not names:
        return "There is none to choose from."
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."
