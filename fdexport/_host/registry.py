"""Finds plugins, collects what they register, and names the one at fault when one fails."""

import functools
import importlib
import importlib.metadata
import importlib.util
import inspect
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pluggy

from fdexport import hookspecs
from fdexport._errors import Error, ExportWarning, InputError, PluginError, suggest
from fdexport._forms.mdd import Mdd
from fdexport._host import items
from fdexport._model.terms import Constraint

hookimpl = pluggy.HookimplMarker("fdexport")
"""Marks a function as the implementation of the hook with its name."""

_Item = TypeVar("_Item", bound=items.Item)

_REGISTERS: dict[str, tuple[type[items.Item], ...]] = {
    "fdexport_inputs": (items.InputFormat,),
    "fdexport_constraints": (items.ConstraintKind,),
    "fdexport_transforms": (items.Transform,),
    "fdexport_encodings": (items.CardinalityEncoding, items.PseudoBooleanEncoding),
    "fdexport_outputs": (items.OutputFormat,),
    "fdexport_solvers": (items.Solver,),
}
_RETURNS: dict[str, type] = {
    "fdexport_diagram": Mdd,
    "fdexport_decompose": Constraint,
    "fdexport_encode": str,
}


class Origin(NamedTuple):
    """The plugin that an item or hook implementation comes from."""

    plugin: str
    distribution: str

    def __str__(self) -> str:
        return f"plugin '{self.plugin}' ({self.distribution})"


class Registry:
    """The plugins in use and their items.

    `plugins` are added to the installed ones: objects, module names or paths of Python files.
    ``"no:NAME"`` turns one off.
    """

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        from fdexport._run import reference

        self._manager = pluggy.PluginManager("fdexport")
        self._manager.add_hookspecs(hookspecs)
        self.hook = self._manager.hook
        self.plugins: dict[str, Origin] = {}
        self.faults: list[PluginError] = []
        """Installed plugins that could not be loaded. The others still work."""
        self._items: dict[tuple[str, str], tuple[items.Item, Origin]] = {}
        plugins = list(plugins)
        off = {p[3:] for p in plugins if isinstance(p, str) and p.startswith("no:")}
        self._register(reference, Origin("reference", "fdexport"))
        for entry, origin in _entry_points():
            if entry.name not in off:
                self._register_installed(entry, origin)
        known = {entry.name for entry, _ in _entry_points()}
        for given in plugins:
            if not (isinstance(given, str) and given.startswith("no:")):
                plugin, origin = _load(given)
                known.add(origin.plugin)
                if origin.plugin not in off and not self._manager.is_registered(plugin):
                    self._register(plugin, origin)
        for name in sorted(off - known):
            raise InputError(f"there is no plugin '{name}' to turn off", suggest(name, known))

    def all(self, kind: type[_Item]) -> list[_Item]:
        """The registered items of a kind, in order of loading."""
        return [item for item, _ in self._items.values() if isinstance(item, kind)]

    def get(self, kind: type[_Item], name: str) -> _Item:
        """The item of this kind and name."""
        item = self._items.get((kind.kind, name), (None,))[0]
        if not isinstance(item, kind):
            names = [known.name for known in self.all(kind)]
            raise InputError(f"there is no {kind.kind} '{name}'", suggest(name, names))
        return item

    def origin(self, item: items.Item) -> Origin:
        """The plugin that registered `item`."""
        return self._items[item.kind, item.name][1]

    def fault(self, item: items.Item, cause: str) -> PluginError:
        """The error for an item that broke its contract."""
        hook = next(name for name, kinds in _REGISTERS.items() if isinstance(item, kinds))
        return _fault(self.origin(item), hook, f"its {item.kind} '{item.name}' {cause}")

    @contextmanager
    def blaming(self, item: items.Item) -> Iterator[None]:
        """Turn an exception from running `item` into an error that names its plugin."""
        try:
            yield
        except (Error, OSError, MemoryError, Warning):
            raise
        except Exception as error:
            raise self.fault(item, _raised(error)) from error

    def _register_installed(self, entry: importlib.metadata.EntryPoint, origin: Origin) -> None:
        try:
            self._register(_imported(entry.load, origin), origin)
        except PluginError as fault:
            self.faults.append(fault)
            warnings.warn(f"{fault} It is left out.", ExportWarning, stacklevel=2)

    def _register(self, plugin: object, origin: Origin) -> None:
        if origin.plugin in self.plugins:
            raise PluginError(
                f"{origin} has the name of {self.plugins[origin.plugin]}", "Rename one of them."
            )
        try:
            self._manager.register(plugin, origin.plugin)
            found = self._checked_items(plugin, origin)
        except (pluggy.PluginValidationError, PluginError) as error:
            self._manager.unregister(plugin, origin.plugin)
            if isinstance(error, PluginError):
                raise
            cause = " ".join(str(error).split())
            raise PluginError(f"{origin} has a wrong signature: {cause}") from error
        self.plugins[origin.plugin] = origin
        self._items.update(found)

    def _checked_items(
        self, plugin: object, origin: Origin
    ) -> dict[tuple[str, str], tuple[items.Item, Origin]]:
        found: dict[tuple[str, str], tuple[items.Item, Origin]] = {}
        for caller in self._manager.get_hookcallers(plugin) or ():
            if not caller.has_spec():
                names = [name for name in vars(hookspecs) if name.startswith("fdexport_")]
                raise PluginError(
                    f"{origin} implements the unknown hook {caller.name}",
                    suggest(caller.name, names),
                )
            for implementation in caller.get_hookimpls():
                if implementation.plugin is not plugin or implementation.wrapper:
                    continue
                guarded = _guarded(implementation.function, origin, caller.name)
                implementation.function = guarded  # type: ignore[misc]
                for item in _registered(guarded, origin, caller.name):
                    if clash := self._items.get((item.kind, item.name)) or found.get(
                        (item.kind, item.name)
                    ):
                        cause = f"the {item.kind} name '{item.name}' is taken by {clash[1]}"
                        remedy = f"Rename it, or pass -p no:{clash[1].plugin}."
                        raise _fault(origin, caller.name, cause, remedy)
                    found[item.kind, item.name] = item, origin
        return found


@functools.cache
def installed() -> Registry:
    """The registry of the installed plugins alone. It never changes, so it is shared."""
    return Registry()


@functools.cache
def _entry_points() -> list[tuple[importlib.metadata.EntryPoint, Origin]]:
    found = []
    names: dict[int, str] = {}
    for entry in importlib.metadata.entry_points(group="fdexport"):
        if id(entry.dist) not in names:  # Reading a distribution's name parses a file.
            names[id(entry.dist)] = entry.dist.name if entry.dist else "no distribution"
        found.append((entry, Origin(entry.name, names[id(entry.dist)])))
    return sorted(found, key=lambda pair: (pair[1].distribution != "fdexport", pair[1]))


def _load(given: object) -> tuple[object, Origin]:
    if not isinstance(given, str | Path):
        name = getattr(given, "__name__", type(given).__name__)
        return given, Origin(name, "passed from Python")
    path = Path(given)
    if isinstance(given, str) and path.suffix.lower() != ".py" and len(path.parts) == 1:
        origin = Origin(given, "a module")
        return _imported(lambda: importlib.import_module(given), origin), origin
    if not path.is_file():
        raise InputError("there is no such plugin file", "Check the path.", str(given))
    origin = Origin(path.stem, f"the file {given}")
    return _imported(lambda: _import_file(path.resolve()), origin), origin


def _import_file(path: Path) -> object:
    """Import under the file's own name if that is free, so that models can import it too."""
    loaded = sys.modules.get(path.stem)
    if loaded is not None and getattr(loaded, "__file__", None) == str(path):
        return loaded
    name = path.stem if loaded is None else f"fdexport_plugin_file_{path.stem}"
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader)
    if spec is None:
        raise ImportError(f"cannot import {path}")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _imported(load: Callable[[], object], origin: Origin) -> object:
    try:
        return load()
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"{origin} failed to import: it {_raised(error)}", "Mend or reinstall it."
        ) from error


def _registered(function: Callable[[], Any], origin: Origin, hook: str) -> list[items.Item]:
    if hook not in _REGISTERS:
        return []
    result = function()
    listed = list(result) if isinstance(result, list | tuple) else None
    if listed is None or not all(isinstance(item, _REGISTERS[hook]) for item in listed):
        wanted = " or ".join(kind.__name__ for kind in _REGISTERS[hook])
        raise _fault(origin, hook, f"it returned {result!r:.60}, not a list of {wanted}")
    return listed


def _guarded(function: Callable[..., Any], origin: Origin, hook: str) -> Callable[..., Any]:
    wanted = _RETURNS.get(hook, object)

    def guarded(*arguments: Any) -> Any:
        try:
            result = function(*arguments)
            result = list(result) if hook in _REGISTERS and inspect.isgenerator(result) else result
        except (Error, MemoryError, Warning):
            raise
        except Exception as error:
            raise _fault(origin, hook, f"it {_raised(error)}") from error
        if result is not None and not isinstance(result, wanted):
            cause = f"it returned {type(result).__name__}, not {wanted.__name__} or None"
            raise _fault(origin, hook, cause)
        return result

    return guarded


def _raised(error: BaseException) -> str:
    import traceback

    frames = traceback.extract_tb(error.__traceback__)
    host = str(Path(hookspecs.__file__).parent)
    own = [f for f in frames if not f.filename.startswith((host + "/", host + "\\", "<frozen"))]
    where = f" at {own[-1].filename}:{own[-1].lineno}" if own else ""
    return f"raised {type(error).__name__}{where}: {error}"


def _fault(origin: Origin, hook: str, cause: str, remedy: str = "") -> PluginError:
    remedy = remedy or f"Mend the plugin, or turn it off with -p no:{origin.plugin}."
    return PluginError(cause, remedy, f"{origin}, hook {hook}")
