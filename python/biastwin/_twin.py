"""A twin in a process of its own, or a rig's."""

import json
import os
import weakref
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Callable, Optional, Union

from ._errors import InputError
from ._golden import compare
from ._i2c import I2c
from ._link import Link
from ._process import Process
from ._smbus import SMBus
from ._verdict import Finding, Value, Verdict, records

Duration = Union[str, timedelta]
Setting = Union[str, Value]
PathLike = Union[str, "os.PathLike[str]"]


def _time(duration: Duration) -> str:
    if isinstance(duration, timedelta):
        return f"{duration // timedelta(microseconds=1)}us"
    return duration


def _setting(value: Setting) -> str:
    return json.dumps(value) if isinstance(value, bool) else str(value)


def _stop(link: Link, process: Optional[Process]) -> None:
    link.close()
    if process:
        process.stop()


class Power:
    def __init__(self, ask: Callable[[str], str]) -> None:
        self._ask = ask

    def on(self) -> None:
        self._ask("power on")

    def off(self) -> None:
        self._ask("power off")

    def cycle(self) -> None:
        """Switches off, waits for the board to settle, switches on, and waits again."""
        self._ask("power cycle")


class Twin:
    """A board in virtual time. `board` is a built-in board's name, or a board file.

    The options are the flags of `biastwin serve`, and `flags` takes any others.
    """

    def __init__(
        self,
        board: PathLike,
        *,
        cold: bool = False,
        strict: bool = False,
        corner: Optional[str] = None,
        seed: Optional[int] = None,
        state: Optional[PathLike] = None,
        options: Mapping[str, Setting] = {},
        allow: Union[str, Iterable[str]] = (),
        flags: Iterable[str] = (),
    ) -> None:
        given = {"board": board, "corner": corner, "seed": seed, "state": state}
        process = Process(
            [
                *("--virtual", "--no-page", "--keep-recording", "--token="),
                *(f"--{name}={value}" for name, value in given.items() if value is not None),
                *(f"--option={name}={_setting(value)}" for name, value in options.items()),
                *(f"--allow={rule}" for rule in ([allow] if isinstance(allow, str) else allow)),
                *["--cold"] * cold,
                *["--strict"] * strict,
                *flags,
            ]
        )
        try:
            self._begin(Link(process.addresses["control"], None, process.exit_message), process)
        except BaseException:
            process.stop()
            raise

    @classmethod
    def connect(cls, address: Optional[str] = None, token: Optional[str] = None) -> "Twin":
        """Connects to a running twin. The defaults are BIASTWIN_CONTROL and BIASTWIN_TOKEN."""
        where = address or os.environ.get("BIASTWIN_CONTROL")
        if not where:
            raise InputError("No twin was given. Pass its address, or set BIASTWIN_CONTROL.")
        secret = token or os.environ.get("BIASTWIN_TOKEN")
        twin = cls.__new__(cls)
        twin._begin(Link(where, secret, lambda: f"The twin at {where} hung up."), None)
        return twin

    def _begin(self, link: Link, process: Optional[Process]) -> None:
        self._link = link
        self._stop = weakref.finalize(self, _stop, link, process)
        #: Of the twin's own process, if it has one.
        self.pid = process.pid if process else None
        #: Of the run, once it has been finished.
        self.verdict: Optional[Verdict] = None
        self._reset_when_used = False
        self._golden_folder = Path()
        self._updates_goldens = False

    def __enter__(self) -> "Twin":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops a twin of our own, and leaves a rig's running."""
        self._stop()

    def ask(self, line: str) -> str:
        """Sends any control line, and gives what follows `ok`.

        A line that is wrong raises InputError, and a failed expectation AssertionError.
        """
        __tracebackhide__ = True
        if self._reset_when_used:
            self.reset()
        return self._link.ask(line)

    @property
    def i2c(self) -> I2c:
        return I2c(self.ask)

    @property
    def power(self) -> Power:
        return Power(self.ask)

    @property
    def findings(self) -> list[Finding]:
        """What has been raised so far. Some mistakes can only be found at `finish`."""
        return records(Finding, json.loads(self.ask("findings")))

    def smbus(self) -> SMBus:
        return SMBus(self.i2c)

    def get(self, signal: str) -> Value:
        value: Value = json.loads(self.ask(f"get {signal}"))
        return value

    def set(self, signal: str, value: Setting) -> None:
        """Drives a supply, pin, load or the temperature; forces a net; or presets NVM."""
        self.ask(f"set {signal} {_setting(value)}")

    def ramp(self, signal: str, value: Setting, over: Duration) -> None:
        self.ask(f"ramp {signal} {_setting(value)} over {_time(over)}")

    def release(self, signal: str) -> None:
        self.ask(f"release {signal}")

    def wait(self, duration: Duration) -> None:
        self.ask(f"wait {_time(duration)}")

    def fault(self, fault: str) -> None:
        """Injects a fault: "nack byte 1", "stuck-sda", "clear"."""
        self.ask(f"fault {fault}")

    def new_panel(self) -> None:
        self.ask("new panel")

    def expect(self, expectation: str) -> None:
        """As the scenario line: "vcom = 3.2V +- 10mV within 5ms", "finding store-refused"."""
        __tracebackhide__ = True
        self.ask(f"expect {expectation}")

    def allow(self, rule: str) -> None:
        self.ask(f"allow {rule}")

    def finish(self) -> Verdict:
        """Ends the run: lets stores complete, and raises the findings that were pending."""
        self.verdict = Verdict(self.ask("verdict"))
        return self.verdict

    def reset(self) -> None:
        """Begins a new run, on the same NVM."""
        self._reset_when_used = False
        self.verdict = None
        self.ask("reset")

    def assert_golden(
        self, path: PathLike, *, exact: bool = False, update: Optional[bool] = None
    ) -> None:
        """Finishes the run and compares it with a .i2c file, or with `update` writes that.

        Under pytest, the path is from the test's file.
        """
        __tracebackhide__ = True
        verdict = self.finish() if self.verdict is None else self.verdict
        golden = Path(self._golden_folder, path).absolute()
        updating = self._updates_goldens if update is None else update
        if golden.suffix.lower() != ".i2c":
            raise InputError(f"{golden} is not a .i2c file. Decode a capture first.")
        if updating and not verdict.json["ok"]:
            raise AssertionError(f"{golden} was not updated, since the run failed: {verdict!r}")
        notes = compare(json.loads(self.ask("recording")), golden, exact, updating)
        for note in notes:
            if note not in verdict.notes:
                print(f"note: {note}")
