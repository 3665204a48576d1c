"""The Python twins of the commands."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fdexport._errors import InputError
from fdexport._host.context import Context
from fdexport._host.files import FilePath
from fdexport._model.model import Model
from fdexport._run.chain import Via, load_model, without_objective
from fdexport._run.export import export_model
from fdexport._run.results import Result, Solution
from fdexport._run.search import Search, choose_solver, count_solutions

Options = Mapping[str, Any] | None


def as_model(model: Model | FilePath, context: Context) -> Model:
    """A model as it is, or loaded from its file."""
    if isinstance(model, Model):
        return model
    if not isinstance(model, str) and not hasattr(model, "__fspath__"):
        raise InputError(f"{model!r:.60} is not a model", "Give an fd.Model or the path of one.")
    return load_model(model, context)


def load(
    path: FilePath,
    *,
    format: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    options: Options = None,
    plugins: Iterable[object] = (),
) -> Model:
    """Read a model file. `parameters` go to the ``model`` function of a DSL file."""
    return load_model(path, Context(options, plugins), format, parameters)


def export(
    model: Model | FilePath,
    path: FilePath,
    *,
    to: str | None = None,
    via: Via = None,
    drop_objective: bool = False,
    options: Options = None,
    plugins: Iterable[object] = (),
) -> None:
    """Write `model` to `path`, and the way back to ``path + ".map.json"``."""
    context = Context(options, plugins)
    model = as_model(model, context)
    export_model(without_objective(model) if drop_objective else model, path, context, to, via)


def solve(
    model: Model | FilePath,
    *,
    solver: str | None = None,
    via: Via = None,
    time_limit: float | None = None,
    options: Options = None,
    plugins: Iterable[object] = (),
) -> Result:
    """Find one solution, or a best one. At the time limit, give the best so far."""
    context = Context(options, plugins, time_limit)
    return Search(as_model(model, context), context, solver, via).run()


def solutions(
    model: Model | FilePath,
    *,
    solver: str | None = None,
    via: Via = None,
    time_limit: float | None = None,
    options: Options = None,
    plugins: Iterable[object] = (),
) -> Iterator[Solution]:
    """Yield every solution once, whatever its objective. May raise `TimeLimitError`."""
    context = Context(options, plugins, time_limit)
    return iter(Search(as_model(model, context), context, solver, via, every=True))


def count(
    model: Model | FilePath,
    *,
    solver: str | None = None,
    via: Via = None,
    time_limit: float | None = None,
    options: Options = None,
    plugins: Iterable[object] = (),
) -> int:
    """The number of solutions, whatever their objective. May raise `TimeLimitError`."""
    context = Context(options, plugins, time_limit)
    chosen = choose_solver(solver, "enumerate", via, context)
    return count_solutions(as_model(model, context), chosen, via, context)
