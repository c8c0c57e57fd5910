import errno
import json
import os
import signal
import socket
import subprocess
import sys
import time
from datetime import timedelta

import pytest
from biastwin import BusStuckError, InputError, NackError, Twin, TwinError
from smbus2 import i2c_msg


def test_a_store_survives_a_power_cycle_and_a_reset():
    with Twin("ISL78419") as twin:
        twin.i2c.write(0x28, b"\x00\x5a")
        assert twin.get("isl78419.busy") is True
        twin.wait(timedelta(milliseconds=25))
        twin.power.cycle()
        assert twin.i2c.write_read(0x28, [0x00], 1) == b"\x5a"
        assert twin.finish().ok
        twin.reset()
        assert twin.get("isl78419.stored") == 90


def test_a_nack_has_the_kernels_errno_and_the_lost_write_is_named():
    with Twin("MAX8738") as twin:
        with pytest.raises(NackError) as absent:
            twin.i2c.read(0x10, 1)
        twin.set("hv", 12)
        twin.i2c.write(0x2F, [0xFF])
        with pytest.raises(OSError) as refused:
            twin.i2c.write(0x2F, [0xAA])
        assert (absent.value.errno, refused.value.errno) == (errno.ENXIO, errno.EREMOTEIO)
        assert (refused.value.address, refused.value.index, refused.value.byte) == (0x2F, 1, 0xAA)
    with Twin("ISL78419") as twin:
        twin.i2c.write(0x28, [0x00, 90])
        with pytest.raises(NackError):
            twin.i2c.write(0x28, [0x00, 91])
        verdict = twin.finish()
        assert not verdict.ok
        assert [finding.rule for finding in verdict.findings] == ["write-while-busy"]


def test_bad_input_is_refused_and_changes_nothing():
    with pytest.raises(InputError, match="TPS99999"):
        Twin("TPS99999")
    with Twin("ISL78419") as twin:
        for call in (
            lambda: twin.get("vcon"),
            lambda: twin.get("vin\npower off"),
            lambda: twin.wait(25),
            lambda: twin.i2c.write(0x28, [0, 256]),
            lambda: twin.i2c.write(0xA0, [0]),
        ):
            with pytest.raises(InputError):
                call()
        assert twin.get("vin") == 3.3
        assert twin.finish().transactions == 0


def test_a_port_over_65535_is_refused_and_does_not_wrap():
    with socket.socket() as ours, pytest.raises(InputError, match="not an address"):
        ours.bind(("127.0.0.1", 0))
        Twin.connect(f"127.0.0.1:{ours.getsockname()[1] + 65536}")


def test_a_held_bus_is_ebusy():
    with Twin("ISL78419") as twin:
        twin.fault("stuck-sda")
        with pytest.raises(BusStuckError) as stuck:
            twin.i2c.read(0x28, 1)
        assert stuck.value.errno == errno.EBUSY


CALLS = """
bus.write_quick(0x50)
bus.write_i2c_block_data(0x50, 0x10, [2, 0xA1, 0xB2, 0xC3])
bus.write_word_data(0x50, 0x20, 0x1234)
bus.write_block_data(0x50, 0x30, [7, 8])
bus.write_byte_data(0x50, 0x40, 0x155)
bus.write_byte(0x50, 0x11)
first, second = i2c_msg.write(0x50, [0x20]), i2c_msg.read(0x50, 2)
seen = [
    bus.read_byte(0x50), bus.read_byte_data(0x50, 0x40), bus.read_word_data(0x50, 0x20),
    bus.read_block_data(0x50, 0x10), bus.read_i2c_block_data(0x50, 0x30, 3),
    bus.process_call(0x50, 0x1E, 5), bus.block_process_call(0x50, 0x2E, [9]),
    bus.i2c_rdwr(first, second), list(second),
]
bus.enable_pec()
bus.write_byte_data(0x50, 0x60, 1)
try:
    bus.read_byte_data(0x50, 0x10)
except OSError as error:
    seen.append(error.errno)
"""


def test_smbus_gives_the_results_and_the_traffic_of_smbus2(tmp_path):
    board = tmp_path / "board.yaml"
    board.write_text("extends: ISL78419\ndevices: [{ address: 0x50 }]\n")
    program = f"from smbus2 import *\nimport json\nbus = SMBus(1)\n{CALLS}\nprint(json.dumps(seen))"
    theirs, ours = tmp_path / "theirs.i2c", tmp_path / "ours.i2c"
    command = ["biastwin", "exec", "--board", board, "--record", theirs, "--"]
    real = subprocess.run([*command, sys.executable, "-c", program], capture_output=True)
    with Twin(board, flags=[f"--record={ours}"]) as twin:
        names = {"bus": twin.smbus(), "i2c_msg": i2c_msg}
        exec(CALLS, names)
    assert names["seen"] == json.loads(real.stdout)
    assert names["seen"][:4] == [0xA1, 0x55, 0x1234, [0xA1, 0xB2]]

    def traffic(path):
        lines = path.read_text().splitlines()
        return [line[line.index("S 50"):].split("#")[0].strip() for line in lines if "S 50" in line]

    assert traffic(ours) == traffic(theirs) != []


def test_a_twin_that_dies_reports_its_stderr(tmp_path):
    folder = tmp_path / "gone"
    folder.mkdir()
    with Twin("ISL78419", state=folder / "state.json") as twin:
        folder.rename(tmp_path / "moved")
        folder.write_text("")
        twin.i2c.write(0x28, [0x00, 90])
        with pytest.raises(TwinError, match="status 2.*state.json"):
            twin.wait("25ms")
    with Twin("ISL78419") as twin:
        os.kill(twin.pid, signal.SIGKILL)
        with pytest.raises(TwinError, match="signal 9"):
            twin.get("vin")


def is_running(pid):
    try:
        with open(f"/proc/{pid}/stat") as stat:
            return stat.read().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_twin_does_not_outlive_its_owner(how):
    program = (
        "import biastwin\ntwin = biastwin.Twin('ISL78419')\nprint(twin.pid, flush=True)\n"
        "twin.ask('poll S 10W A P within 1h')"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as owner:
        pid = int(owner.stdout.readline())
        owner.send_signal(how)
    deadline = time.monotonic() + 30
    while is_running(pid) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not is_running(pid)
