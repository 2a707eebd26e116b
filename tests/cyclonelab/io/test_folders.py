"""Nothing is lost in saving, and nothing stale is left. Expected values follow from that rule."""

import errno
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import cyclonelab
from caution import CautionWarning
from cyclonelab.io.folders import MANIFEST, save_result

DUST = "size (um),undersize (%)\n1,5\n2,15\n5,40\n10,70\n20,90\n50,100\n"
BLANK, TYPED = b"row,x,y\r\n1,,\r\n", b"row,x,y\r\n1,5,\r\n"


@contextmanager
def warned(code, **figures):
    with pytest.warns(CautionWarning) as caught:
        yield
    found = [(each.code, each.figures) for item in caught for each in item.message.cautions]
    assert (code, figures) in found


def held(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_command_keeps_its_input(cli):
    Path("dust.csv").write_text(DUST)
    for _ in range(2):
        cautions = cli("dust", "dust.csv", "--out", ".", "--json").json["cautions"]
        assert cautions[-1]["figures"]["new"] == "dust.new.csv"
    assert Path("dust.csv").read_text() == DUST
    assert sorted(held(Path())) == ["dust.csv", "dust.new.csv", "dust.png"]


def test_python_keeps_an_input_of_ours_but_only_from_the_result_that_read_it(tmp_path):
    (tmp_path / "in.csv").write_text(DUST)
    save_result(tmp_path, "DustFile", {"dust.csv": DUST.encode()})
    with warned("file-kept", kept="dust.csv", new="dust.new.csv"):
        cyclonelab.dust(tmp_path / "dust.csv").save(tmp_path)
    assert (tmp_path / "dust.csv").read_text() == DUST
    assert cyclonelab.dust(tmp_path / "in.csv").save(tmp_path)[0].name == "dust.csv"
    assert not (tmp_path / "dust.new.csv").exists()


@pytest.mark.filterwarnings("error")
def test_a_second_run_leaves_the_folder_as_a_first_would(tmp_path):
    save_result(tmp_path / "a", "Front", {"p.csv": b"1", "old.png": b"1"})
    for name in "ab":
        save_result(tmp_path / name, "Front", {"p.csv": b"2"})
    assert held(tmp_path / "a") == {"p.csv": b"2"}
    assert (tmp_path / "a" / MANIFEST).read_bytes() == (tmp_path / "b" / MANIFEST).read_bytes()


@pytest.mark.parametrize("recorded", [True, False])
def test_typed_results_outlive_every_later_run(tmp_path, recorded):
    if recorded:
        save_result(tmp_path, "Front", {"next.csv": BLANK})
    (tmp_path / "next.csv").write_bytes(TYPED)
    with warned("file-kept", kept="next.csv", new="next.new.csv"):
        save_result(tmp_path, "Front", {"next.csv": BLANK})
    assert held(tmp_path) == {"next.csv": TYPED, "next.new.csv": BLANK}
    with warned("file-kept", kept="next.csv"):
        save_result(tmp_path, "Front", {"p.csv": b"1"})
    assert held(tmp_path) == {"next.csv": TYPED, "p.csv": b"1"}


@pytest.mark.parametrize("manifest", [None, "{", "[]"])
def test_unrecorded_results_are_moved_aside(tmp_path, manifest):
    for name, content in {"p.csv": b"row\n1", "s.png": b"1", "mine.png": b"1"}.items():
        (tmp_path / name).write_bytes(content)
    if manifest:
        (tmp_path / MANIFEST).write_text(manifest)
    with warned("files-moved", moved=["p.csv", "s.png"], beside=[]):
        save_result(tmp_path, "Front", {"p.csv": b"row\n2"}, occasional=["s.png"])
    assert held(tmp_path) == {
        "p.csv": b"row\n2",
        "mine.png": b"1",
        "earlier/p.csv": b"row\n1",
        "earlier/s.png": b"1",
    }


def test_another_commands_result_is_never_lost(tmp_path):
    front = dict.fromkeys(["p.csv", "p.png", "report.html"], b"1")
    save_result(tmp_path, "Front", front)
    save_result(tmp_path, "Drawings", {"d.png": b"2"})
    assert held(tmp_path) == front | {"d.png": b"2"}
    with warned("files-moved", moved=["report.html", "p.png"], beside=["p.csv"]):
        save_result(tmp_path, "Rating", {"report.html": b"3"})
    assert set(held(tmp_path)) == {
        *("p.csv", "d.png", "report.html", "earlier/p.png", "earlier/report.html")
    }


def test_a_full_disk_names_the_file(cli, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, _, err = cli("init")
    assert (status, err) == (2, "Error: cannot use case.toml: No space left on device\n")
    assert not held(Path())


def test_an_edited_file_in_a_subfolder_is_kept(tmp_path):
    save_result(tmp_path, "kind", {"case/system/a": b"1", "case/b": b"1"})
    (tmp_path / "case/system/a").write_bytes(b"mine")
    with warned("file-kept", kept="case/system/a", new="case/system/a.new"):
        save_result(tmp_path, "kind", {"case/system/a": b"2", "case/b": b"2"})
    assert held(tmp_path) == {"case/system/a": b"mine", "case/system/a.new": b"2", "case/b": b"2"}


def test_a_stale_subfolder_goes_unless_it_was_worked_in(tmp_path):
    save_result(tmp_path, "kind", {"a": b"1", "idle/system/b": b"1", "used/system/b": b"1"})
    (tmp_path / "used/log").write_bytes(b"hours of work")
    with warned("file-kept", kept="used"):
        save_result(tmp_path, "kind", {"a": b"2"})
    assert sorted(held(tmp_path)) == ["a", "used/log", "used/system/b"]
    assert not (tmp_path / "idle").exists()


KILLED = """
import os, sys
from pathlib import Path
from cyclonelab.io.folders import save_result

def dying(step, left=[int(sys.argv[2])]):
    def run(*arguments):
        left[0] -= 1
        return step(*arguments) if left[0] else os._exit(9)
    return run

os.fsync, Path.replace = dying(os.fsync), dying(Path.replace)
save_result(Path(sys.argv[1]), "rate", {name: b"x\\n2" for name in ("a.csv", "b.csv", "c/d.txt")})
"""


@pytest.mark.parametrize("step", range(1, 9))  # four files are drafted, and then placed
def test_the_run_after_a_kill_leaves_only_its_own_files(tmp_path, step, recwarn):
    save_result(tmp_path, "rate", {"a.csv": b"x\n1", "old.csv": b"x\n1"})
    (tmp_path / ".notes.1.tmp").write_text("the user's")
    killed = subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(step)], check=False)
    assert killed.returncode == 9
    save_result(tmp_path, "rate", {"a.csv": b"x\n3"})
    left = {path.name for path in tmp_path.rglob("*") if path.is_file()}
    assert left == {"a.csv", ".cyclonelab-files", ".notes.1.tmp"}
    assert (tmp_path / "a.csv").read_bytes() == b"x\n3" and not recwarn.list
