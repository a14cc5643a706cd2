"""Telling whether the model, or a user's method, is still the one that made a stored result."""

import dis
import hashlib
import io
import os
import pickle
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

_PACKAGE = Path(__file__).parent
_DOWNSTREAM = ("plots", "sales", "cli", "report.py", "results.py", "stats.py")  # these cannot move a run
_LIBRARIES = tuple(os.path.join(sysconfig.get_path(kind), "") for kind in ("stdlib", "purelib", "platlib"))


def _model_version() -> str:
    digest = hashlib.sha256(np.__version__.encode())  # numpy may change what a seed draws
    for path in sorted(_PACKAGE.rglob("*.py"), key=Path.as_posix):
        if path.relative_to(_PACKAGE).parts[0] not in _DOWNSTREAM:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


MODEL_VERSION = _model_version()


def _is_own(module_name: str | None) -> bool:
    """Whether a module is the user's, and not csopt, Python's own or an installed library."""
    if module_name is None or module_name == "__main__" or module_name not in sys.modules:
        return True
    file = getattr(sys.modules[module_name], "__file__", None)
    installed = file is None or file.startswith(_LIBRARIES) or "site-packages" in file
    return not installed and module_name.partition(".")[0] != "csopt"


def _stamp(module_name: str) -> object:
    """What changes when a library is installed anew. csopt itself is covered by MODEL_VERSION."""
    file = getattr(sys.modules[module_name], "__file__", None)
    if module_name.partition(".")[0] == "csopt" or not file or not os.path.exists(file):
        return module_name
    return module_name, os.stat(file).st_mtime_ns


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


class _Describer(pickle.Pickler):
    """Pickles the user's code by what it does and everything that it refers to. Pickle would store only a name."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, protocol=5)
        self.seen: dict[int, tuple[int, object]] = {}
        self.modules: set[str] = set()

    def persistent_id(self, thing: Any) -> Any:
        if isinstance(thing, set | frozenset):
            return sorted(map(repr, thing))
        if isinstance(thing, str | Path):
            with suppress(OSError, ValueError):
                if len(str(thing)) < 1000 and os.path.isfile(thing):  # the method may read this file
                    with open(thing, "rb") as file:
                        return hashlib.file_digest(file, "sha256").digest()
            return str(thing).encode(errors="replace")  # so that equal texts pickle alike, shared or not
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames, thing.co_exceptiontable]
        if isinstance(thing, property):
            return [thing.fget, thing.fset]
        if isinstance(thing, cached_property):
            return [thing.func]
        if not isinstance(thing, FunctionType | ModuleType | type):
            wrapped = callable(thing) or isinstance(thing, classmethod)  # by numba, functools.cache and the like
            return [thing.__wrapped__] if wrapped and hasattr(thing, "__wrapped__") else None
        if id(thing) in self.seen:
            return self.seen[id(thing)][0]
        self.seen[id(thing)] = len(self.seen), thing
        return self._describe(thing)

    def _describe(self, thing: FunctionType | ModuleType | type) -> list[object]:
        home = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
        captured = [cell.cell_contents for cell in getattr(thing, "__closure__", None) or ()]
        if not _is_own(home):
            return [_stamp(home), getattr(thing, "__qualname__", ""), captured]
        self.modules.add(home)
        if not isinstance(thing, FunctionType):
            skipped = ("__builtins__", "__loader__", "__spec__", "__dict__", "__weakref__", "__dataclass_fields__")
            members = {k: v for k, v in vars(thing).items() if k not in skipped and not k.startswith("_abc")}
            return [members, getattr(thing, "__bases__", ())]
        steps = [step for code in _nested(thing.__code__) for step in dis.get_instructions(code)]
        for step in steps:
            if step.opname == "IMPORT_NAME" and not _is_library(step.argval):
                raise TypeError(f"it imports {step.argval} as it runs")
        names = sorted({step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})
        used = {name: thing.__globals__[name] for name in names if name in thing.__globals__}
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, captured, used, vars(thing)]


def _is_library(name: str) -> bool:
    top = name.partition(".")[0]
    if top and top not in sys.modules:
        with suppress(ImportError):
            __import__(top)
    return not _is_own(top)


def fingerprint(thing: object) -> str | None:
    """A digest of code and of all that it refers to, or None if that cannot be followed."""
    file = io.BytesIO()
    try:
        _Describer(file).dump(thing)
    except (TypeError, ValueError, AttributeError, RecursionError, pickle.PicklingError):
        return None
    return hashlib.sha256(file.getvalue()).hexdigest()


def pack(thing: object) -> bytes:
    """Pickle with the user's code inside. A worker that imported it by name might hold an older version."""
    describer = _Describer(io.BytesIO())
    with suppress(TypeError, ValueError, AttributeError, RecursionError, pickle.PicklingError):
        describer.dump(thing)
    names = describer.modules - {"__main__"} - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(thing)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
