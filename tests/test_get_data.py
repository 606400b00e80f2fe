"""scripts/get-data, on archives that are made here."""

import io
import subprocess
import sys
import tarfile
from pathlib import Path

import yaml
from reference_data import reference

import get_data


def archive(files, links=(), compression="gz"):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=f"w:{compression}") as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
        for name, target in links:
            member = tarfile.TarInfo(name)
            member.type = tarfile.SYMTYPE
            member.linkname = target
            tar.addfile(member)
    return packed.getvalue()


def test_the_robot_and_the_problems_are_laid_out_and_nothing_else_is_written(tmp_path):
    problems = {"problems/cage_panda/scene0001.yaml": b"scene", "problems/../../x_panda/scene0001.yaml": b"outside"}
    panda = "vamp-1.0/resources/panda"
    files = {
        f"{panda}/panda.urdf": b"urdf",
        f"{panda}/meshes/collision/hand.obj": b"mesh",
        f"{panda}/meshes/collision/../../../../../hand.obj": b"outside",
        f"{panda}/problems.tar.bz2": archive(problems, compression="bz2"),
        "vamp-1.0/setup.py": b"unwanted",
        f"{tmp_path}/absolute": b"outside",
    }
    source = tmp_path / "source.tar.gz"
    source.write_bytes(archive(files, [(f"{panda}/panda.srdf", "panda.urdf")]))
    folder = tmp_path / "deep/down/data"
    get_data.unpack(source, folder)
    assert {file for file in tmp_path.rglob("*") if not file.is_dir()} == {
        source,
        folder / "robots/panda/panda.urdf",
        folder / "robots/panda/joint_limits.yaml",
        folder / "robots/panda/meshes/collision/hand.obj",
        folder / "problems/cage/scene0001.yaml",
    }
    assert (folder / "problems/cage/scene0001.yaml").read_text() == "scene"


def test_another_archive_and_a_folder_in_use_are_refused(tmp_path):
    source = tmp_path / "source.tar.gz"
    source.write_bytes(archive({}))
    for folder, cause in (tmp_path / "data", "SHA-256"), (tmp_path, "not empty"):
        command = [sys.executable, Path(get_data.__file__), folder, "--archive", source]
        done = subprocess.run(command, capture_output=True, text=True)
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert list(tmp_path.iterdir()) == [source]


def test_the_limits_are_those_of_the_reference_data():
    expected = yaml.safe_load(reference("robots/panda/joint_limits.yaml").read_text())
    assert yaml.safe_load(get_data.joint_limits()) == expected
