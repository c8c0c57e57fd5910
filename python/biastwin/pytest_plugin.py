"""The `twin` fixture. A finding fails the test that caused it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Callable, Union

import pytest

from ._errors import TwinError
from ._twin import Twin

TWIN = pytest.StashKey[Twin]()
BODY_PASSED = pytest.StashKey[bool]()
WARNINGS_FAIL = pytest.StashKey[bool]()

ItemHook = Callable[[pytest.Item], None]
run_last: Callable[[ItemHook], ItemHook] = pytest.hookimpl(trylast=True)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("biastwin")
    group.addoption(
        "--biastwin-control",
        metavar="HOST:PORT",
        help="use this running twin, with a new run for each test",
    )
    group.addoption("--biastwin-update", action="store_true", help="write the golden traces")
    parser.addini("biastwin_board", "the board of a test that has no board marker")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "board(name, **options): the board of the twin fixture, and options for Twin"
    )


def _locate(folder: Path, board: Union[str, Path]) -> Union[str, Path]:
    """A board file is looked for beside the file that names it."""
    return folder / board if (folder / board).is_file() else board


def _open(item: pytest.Item) -> Twin:
    config = item.config
    marker = item.get_closest_marker("board")
    options = dict(marker.kwargs) if marker else {}
    item.stash[WARNINGS_FAIL] = options.get("strict", True)
    address = config.getoption("biastwin_control")
    if address:
        return _connect(address, options)
    if marker and marker.args:
        return Twin(_locate(item.path.parent, marker.args[0]), **options)
    board = config.getini("biastwin_board")
    if not board:
        raise TwinError('This test names no board. Mark it with @pytest.mark.board("ISL78419").')
    return Twin(_locate(config.rootpath, board), **options)


def _connect(address: str, options: dict[str, Union[str, list[str]]]) -> Twin:
    fixed = sorted(set(options) - {"allow", "strict"})
    if fixed:
        pytest.skip(f"A running twin cannot be given {', '.join(fixed)}.")
    twin = Twin.connect(address)
    twin.reset()
    allow = options.get("allow", [])
    for rule in [allow] if isinstance(allow, str) else allow:
        twin.allow(rule)
    return twin


def _finish_run(item: pytest.Item) -> str:
    """Ends the run, and says what was wrong with it. Whatever uses the twin next gets a new one."""
    twin = item.stash[TWIN]
    if twin._reset_when_used:
        return ""
    verdict = twin.finish() if twin.verdict is None else twin.verdict
    twin._reset_when_used = True
    if verdict.inspected:
        return ""
    findings = [finding for finding in verdict.findings if not finding.allowed]
    lines = [*map(str, verdict.failures), *map(str, findings)]
    lines += (f"note: {note}" for note in verdict.notes)
    warnings_fail = item.stash[WARNINGS_FAIL]
    if not verdict.ok or (warnings_fail and len(findings) > 0):
        return "\n".join(lines)
    for line in lines:
        print(line)
    return ""


@run_last
def pytest_runtest_call(item: pytest.Item) -> None:
    """Follows a test that has passed so far, so that a finding is a failure and not an error."""
    if TWIN not in item.stash:
        return
    problems = _finish_run(item)
    item.stash[BODY_PASSED] = True
    if problems:
        pytest.fail(problems, pytrace=False)


@pytest.fixture
def twin(request: pytest.FixtureRequest) -> Iterator[Twin]:
    """A twin of the test's board, in a run of its own."""
    item = request.node
    with _open(item) as opened:
        opened._golden_folder = item.path.parent
        opened._updates_goldens = request.config.getoption("biastwin_update")
        item.stash[TWIN] = opened
        yield opened
        if item.stash.get(BODY_PASSED, False):
            problems = _finish_run(item)
            if problems:
                pytest.fail(problems, pytrace=False)
        elif opened._link.is_idle:
            # The test has failed by itself, and the findings may say why.
            print(_finish_run(item))
