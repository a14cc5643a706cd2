"""Finished runs on disk: one small file each, written in one step and checked when read."""

import hashlib
import json
import warnings
from pathlib import Path

from csopt.errors import InputError
from csopt.files import replacing
from csopt.fingerprint import MODEL_VERSION
from csopt.scenario import Scenario

DEFAULT_FOLDER = ".csopt-cache"
FORMAT_VERSION = 1
_OUTSIDE_A_RUN = {"name", "caveat", "methods", "layouts", "replications"}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def scenario_key(scenario: Scenario) -> str:
    """A digest of the model's version and of every key that can move a run, the seed among them."""
    return _digest(MODEL_VERSION + scenario.model_dump_json(exclude=_OUTSIDE_A_RUN))


class Cache:
    """Runs by key. Any number of studies may share a folder, and any file in it may be deleted."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self._damaged = 0

    def _path(self, key: str) -> Path:
        name = _digest(key)
        return self.folder / name[:2] / f"{name[2:34]}.json"

    def get(self, key: str) -> dict[str, float] | None:
        try:
            stored = json.loads(self._path(key).read_bytes())
            if stored["check"] == _digest(key + json.dumps(stored["run"])):
                return stored["run"]
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError, KeyError, TypeError):
            pass
        self._damaged += 1
        return None

    def put(self, key: str, run: dict[str, float]) -> None:
        stored = {"format_version": FORMAT_VERSION, "run": run, "check": _digest(key + json.dumps(run))}
        try:
            with replacing(self._path(key)) as scratch:
                scratch.write_text(json.dumps(stored), encoding="ascii")
        except InputError as error:
            raise InputError(
                f"{error} The runs stored so far are safe. Mend that, or choose another cache folder, "
                "and run the study again: it will resume."
            ) from None

    def report_damage(self) -> None:
        if self._damaged:
            message = f"{self._damaged} stored runs in {self.folder} were damaged, and are being made again."
            warnings.warn(message, stacklevel=3)
