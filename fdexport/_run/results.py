"""Solutions and results, as users see them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fdexport._host.items import Status
from fdexport._model.terms import Term, Variable


class Solution(dict[str, int | str]):
    """The value of each declared variable by name. A variable, term or array works as a key too."""

    def __missing__(self, key: Any) -> Any:
        if type(key) is Variable:
            return self[key.name]
        if isinstance(key, Term):
            return key.evaluate({variable: self._code(variable) for variable in key.variables})
        raise KeyError(key)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, np.ndarray | list):
            return [self[item] for item in key]
        return super().__getitem__(key)

    def _code(self, variable: Variable) -> int:
        value = self[variable.name]
        return int(value if variable.symbols is None else variable.symbols[value])


@dataclass(frozen=True)
class Result:
    """What a solver found."""

    status: Status
    objective: int | None = None
    solutions: list[Solution] = field(default_factory=list)
    stopped: bool = False
    """Whether a time limit cut the search short."""

    @property
    def solution(self) -> Solution | None:
        """The first solution, which is the best one when there is an objective."""
        return self.solutions[0] if self.solutions else None
