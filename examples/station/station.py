#!/usr/bin/env python3
"""A VCOM calibration station: find the least flicker with volatile writes, then store once.

    python3 station.py --panels 5                            # on a twin of its own
    python3 station.py --panels 5 --control 127.0.0.1:5025   # on a running one

On a production line, Fixture is the one class to replace: with an I2C adapter, a light sensor
and a power switch.
"""

import argparse
import os
import sys

from biastwin import NackError, Twin, TwinError

SETTLING = "50ms"
POLL_PERIOD = "5ms"
MAX_POLLS = 100
COARSE_STEPS = 8
MAX_FLICKER_PERCENT = 1.5


class StationError(Exception):
    pass


class Fixture:
    """The bus, the light sensor and the power switch."""

    def __init__(self, twin: Twin) -> None:
        self.twin = twin
        self.bus = twin.smbus()

    def write(self, address: int, register: int, value: int) -> None:
        self.bus.write_byte_data(address, register, value)

    def read(self, address: int, register: int) -> int:
        return self.bus.read_byte_data(address, register)

    def wait_for_ack(self, address: int) -> None:
        for _ in range(MAX_POLLS):
            try:
                return self.bus.write_quick(address)
            except NackError:
                self.twin.wait(POLL_PERIOD)
        raise StationError("the store never ended")

    def flicker(self) -> float:
        self.twin.wait(SETTLING)
        return self.twin.get("panel.flicker")

    def power_cycle(self) -> None:
        self.twin.power.cycle()

    def load_next_panel(self) -> None:
        self.twin.new_panel()


class Calibrator:
    """An ISL78419 or a MAX17094. A write to register 00h is a store, unless the ACR says not."""

    ADDRESS = 0x28
    WIPER, ACR = 0x00, 0x02
    VOLATILE, NONVOLATILE = 0x80, 0x00
    CODES = {"ISL78419": 256, "MAX17094": 128}

    def __init__(self, fixture: Fixture, part: str) -> None:
        self.fixture = fixture
        self.codes = self.CODES[part]

    def stored(self) -> int:
        """Only while the ACR is 00h, as it is after power-up."""
        return self.fixture.read(self.ADDRESS, self.WIPER)

    def enter_volatile_mode(self) -> None:
        self.fixture.write(self.ADDRESS, self.ACR, self.VOLATILE)

    def set(self, code: int) -> None:
        self.fixture.write(self.ADDRESS, self.WIPER, code)

    def store(self, code: int) -> None:
        self.fixture.write(self.ADDRESS, self.ACR, self.NONVOLATILE)
        self.fixture.write(self.ADDRESS, self.WIPER, code)
        self.fixture.wait_for_ack(self.ADDRESS)


def least_flicker(fixture: Fixture, chip: Calibrator) -> int:
    """Sweeps the whole range coarsely, then halves the step around the best code so far."""
    readings: dict[int, float] = {}

    def flicker_at(code: int) -> float:
        if code not in readings:
            chip.set(code)
            readings[code] = fixture.flicker()
        return readings[code]

    step = chip.codes // COARSE_STEPS
    best = min(range(step // 2, chip.codes, step), key=flicker_at)
    while step > 1:
        step //= 2
        near = [code for code in (best - step, best, best + step) if 0 <= code < chip.codes]
        best = min(near, key=flicker_at)
    return best


def calibrate(fixture: Fixture, chip: Calibrator) -> tuple[int, float]:
    """Returns the code, and the flicker after a power cycle."""
    before = chip.stored()
    chip.enter_volatile_mode()
    code = least_flicker(fixture, chip)
    if code != before:
        chip.store(code)
    fixture.power_cycle()
    after = chip.stored()
    if after != code:
        raise StationError(f"stored {code}, but read {after} back")
    return code, fixture.flicker()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--control", default=os.environ.get("BIASTWIN_CONTROL"), help="HOST:PORT")
    parser.add_argument("--part", default="ISL78419", type=str.upper, choices=Calibrator.CODES)
    parser.add_argument("--panels", default=3, type=int)
    return parser.parse_args()


def run_line(fixture: Fixture, part: str, panels: int) -> int:
    """Returns how many panels were rejected."""
    chip = Calibrator(fixture, part)
    rejects = 0
    for number in range(1, panels + 1):
        if number > 1:
            fixture.load_next_panel()
        code, flicker = calibrate(fixture, chip)
        passed = flicker <= MAX_FLICKER_PERCENT
        rejects += not passed
        verdict = "pass" if passed else "REJECT"
        print(f"panel {number}: code {code}, flicker {flicker:.2f}%, {verdict}", flush=True)
    return rejects


def main() -> int:
    arguments = parse_arguments()
    with Twin.connect(arguments.control) if arguments.control else Twin(arguments.part) as twin:
        rejects = run_line(Fixture(twin), arguments.part, arguments.panels)
        # A rig's twin goes on running, and gives its verdict when it is stopped.
        if not arguments.control and not twin.finish().ok:
            raise StationError(repr(twin.verdict))
    return 1 if rejects else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (StationError, TwinError, OSError) as error:
        sys.exit(f"station: {error}")
