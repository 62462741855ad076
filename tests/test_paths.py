import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from drainsweep import InputError
from drainsweep._paths import as_path, replacing


def test_only_a_leading_tilde_is_special(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    assert as_path("~/a.nc") == as_path(Path("~/a.nc")) == tmp_path / "home" / "a.nc"
    assert as_path(as_path("./~/a.nc")) == tmp_path / "~" / "a.nc"
    for name in ("Field #2/r?.zarr", "~$book.xlsx", "$HOME/%20[1]*.csv"):
        assert as_path(name) == Path(name)


@pytest.mark.parametrize("value", [None, 3, ["a.nc"], "a\0.nc"])
def test_what_is_no_path_is_refused_by_its_argument(value):
    with pytest.raises(InputError, match=r"^out "):
        as_path(value, "out")


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EACCES, errno.EIO])
def test_a_failed_write_keeps_the_file_and_blames_only_a_full_disk(tmp_path, code):
    def fail():
        with replacing(target) as temporary:
            temporary.write_text("half")
            raise OSError(code, os.strerror(code))

    target = tmp_path / "chart.png"
    target.write_text("earlier")
    with pytest.raises(OSError, match=r"could not write .*chart\.png") as caught:
        fail()
    assert ("The disk is full" in str(caught.value)) == (code == errno.ENOSPC)
    assert (os.listdir(tmp_path), target.read_text()) == (["chart.png"], "earlier")


def test_a_later_write_clears_up_after_a_kill_and_touches_nothing_else(tmp_path):
    killed = (
        "import os, pathlib; from drainsweep._paths import replacing\n"
        "with replacing(pathlib.Path('a.png')) as path: path.write_text('half'); os._exit(9)"
    )
    subprocess.run([sys.executable, "-c", killed], cwd=tmp_path, timeout=60)
    assert list(tmp_path.glob("*.tmp/a.png"))
    mine = [".drainsweep-notes.tmp", "a.png.tmp"]
    for name in mine:
        (tmp_path / name).touch()
    with replacing(tmp_path / "b.png") as slow:
        slow.write_text("b")
        with replacing(tmp_path / "c.png") as quick:
            quick.write_text("c")
    assert sorted(os.listdir(tmp_path)) == [*mine, "b.png", "c.png"]


def test_a_link_and_the_longest_name_are_written(tmp_path):
    longest, link = tmp_path / ("n" * 251 + ".png"), tmp_path / "link.png"
    link.symlink_to(longest)
    with replacing(link) as temporary:
        temporary.write_text("new")
    assert (link.is_symlink(), longest.read_text()) == (True, "new")
