"""The result of a run: the fields of `--json`, in Python's spelling."""

import json
from dataclasses import dataclass, fields
from typing import Optional, Type, TypeVar, Union, cast

Value = Union[bool, int, float]
Json = dict[str, object]
Record = TypeVar("Record", "Finding", "Failure")


@dataclass(frozen=True)
class Finding:
    """A mistake that a rule has seen, once or many times."""

    rule: str
    severity: str
    chip: Optional[str]
    time_ns: int
    count: int
    message: str
    parameter: Optional[str] = None
    file: Optional[str] = None
    line: Optional[int] = None
    allowed: bool = False

    def __str__(self) -> str:
        times = f", {self.count} times" if self.count > 1 else ""
        return f"{self.severity} {self.rule} at {self.time_ns / 1e6:.3f} ms{times}: {self.message}"


@dataclass(frozen=True)
class Failure:
    """An expectation that did not hold."""

    message: str
    file: Optional[str] = None
    line: Optional[int] = None
    count: int = 1

    def __str__(self) -> str:
        return self.message


def records(kind: Type[Record], entries: object) -> list[Record]:
    """Keys that a later twin may add are left out."""
    keys = {field.name.replace("_ns", "Ns"): field.name for field in fields(kind)}
    return [
        kind(**{name: entry[key] for key, name in keys.items() if key in entry})  # type: ignore
        for entry in cast(list[Json], entries)
    ]


class Verdict:
    """It is true if the run passed."""

    def __init__(self, text: str) -> None:
        #: All of it, as the twin sent it.
        self.json: Json = json.loads(text)
        self.time_ns = cast(int, self.json["timeNs"])
        self.transactions = cast(int, self.json["transactions"])
        self.notes = cast(list[str], self.json["notes"])
        self.assumptions = cast(list[str], self.json["assumptions"])
        self.signals = cast(dict[str, Value], self.json["signals"])
        #: A test has looked at the outcome, so the `twin` fixture does not fail that test for it.
        self.inspected = False

    @property
    def ok(self) -> bool:
        return bool(self._inspect("ok"))

    @property
    def findings(self) -> list[Finding]:
        return records(Finding, self._inspect("findings"))

    @property
    def failures(self) -> list[Failure]:
        return records(Failure, self._inspect("failures"))

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        problems = [*map(str, records(Failure, self.json["failures"]))]
        problems += map(str, records(Finding, self.json["findings"]))
        return f"<Verdict {'; '.join(['PASS' if self.json['ok'] else 'FAIL', *problems])}>"

    def _inspect(self, key: str) -> object:
        self.inspected = True
        return self.json[key]
