"""Constraints that are compiled once per shape, and stamped out together at the end."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

import fdexport as fd
from fdexport.plugin import BinaryModel, Builder, Context, Label, NumberArray, shape_of

Compile = Callable[[fd.Constraint, Context], tuple[BinaryModel, str]]


@dataclass
class _Shape:
    template: BinaryModel
    method: str
    inputs: list[NumberArray] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


class Shapes:
    """The templates of one compiler, over value literals, with the uses of each."""

    def __init__(
        self,
        compile: Compile,
        builder: Builder,
        value_literals: Callable[[fd.Variable], NumberArray],
        context: Context,
    ) -> None:
        self.compile, self.value_literals = compile, value_literals
        self.builder, self.context = builder, context
        self.known: dict[Hashable, _Shape | fd.LimitError] = {}

    def use(
        self, constraint: fd.Constraint, most_shapes: int | None = None
    ) -> fd.LimitError | None:
        """Encode `constraint`, or say why the compiler cannot."""
        key = shape_of(constraint)
        if key not in self.known:
            if most_shapes is not None and len(self.known) >= most_shapes:
                return fd.LimitError("there are too many shapes")
            try:
                self.known[key] = _Shape(*self.compile(constraint, self.context))
            except fd.LimitError as error:
                self.known[key] = error.with_traceback(None)
        shape = self.known[key]
        if isinstance(shape, fd.LimitError):
            return shape
        shape.inputs += map(self.value_literals, constraint.variables)
        shape.labels.append(self.builder.label)
        self.builder.note(shape.method)
        return None

    def stamp(self) -> None:
        """Add the clauses of every use."""
        for shape in self.context.track(self.known.values()):
            if isinstance(shape, _Shape):
                self.builder.label = shape.labels[0]
                inputs = np.concatenate([np.empty(0, np.int32), *shape.inputs])
                origins = self.builder.origins(shape.labels)
                self.builder.stamp(shape.template, inputs.reshape(len(origins), -1), origins)
