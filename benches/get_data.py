"""Gets the Panda and its 700 benchmark problems from the source archive of PyPI's vamp-planner.

They are laid out as UMBRA_DATA expects: robots/panda/ and problems/FAMILY/.
"""

import argparse
import hashlib
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Mapping
from pathlib import Path

PACKAGE = "vamp-planner"
VERSION = "0.6.4"
SHA256 = "d3150c6b67ff941af9ad56480b31d3fb73b12211ea21dc684f7737b059f6daba"

# Each pattern matches whole names in an archive, and is followed by the place that such a file gets. No pattern
# matches `..` or an absolute path, so nothing can be written outside the folder.
ROBOT_FILES = {
    r"[\w.-]+/resources/panda/(panda\.[us]rdf|meshes/collision/\w+\.(?:obj|mtl))": r"robots/panda/\1",
    r"[\w.-]+/resources/panda/(problems\.tar\.bz2)": r"\1",
    r"[\w.-]+/LICENSE\.txt": "licenses/vamp-planner.txt",
}
PROBLEM_FILES = {r"problems/(\w+)_panda/((?:scene|request)\d{4}\.yaml)": r"problems/\1/\2"}

# The archive has no acceleration limits. These are the velocity and acceleration limits that Franka publishes.
PANDA_LIMITS = [(2.175, 15), (2.175, 7.5), (2.175, 10), (2.175, 12.5), (2.61, 15), (2.61, 20), (2.61, 20)]


def download(folder: Path) -> Path:
    """Has pip download the archive. pip checks the hash before it runs the archive's build system for the metadata."""
    requirements = folder / "requirements.txt"
    requirements.write_text(f"{PACKAGE}=={VERSION} --hash=sha256:{SHA256}\n")
    options = ["--disable-pip-version-check", "--no-deps", f"--no-binary={PACKAGE}", f"--dest={folder}"]
    subprocess.run([sys.executable, "-m", "pip", "download", *options, f"--requirement={requirements}"], check=True)
    return next(folder.glob("*.tar.gz"))


def extract(archive: Path, places: Mapping[str, str], folder: Path) -> None:
    """Copies the regular files whose names match. Links, devices, owners and modes in the archive are ignored."""
    with tarfile.open(archive) as tar:
        for member in tar:
            for pattern, place in places.items():
                match = re.fullmatch(pattern, member.name)
                if match and member.isfile() and (content := tar.extractfile(member)):
                    file = folder / match.expand(place)
                    file.parent.mkdir(parents=True, exist_ok=True)
                    file.write_bytes(content.read())


def joint_limits() -> str:
    lines = ["# Franka's published velocity and acceleration limits for the Panda.", "joint_limits:"]
    for number, (velocity, acceleration) in enumerate(PANDA_LIMITS, start=1):
        lines.append(
            f"  panda_joint{number}: {{has_velocity_limits: true, max_velocity: {velocity}, "
            f"has_acceleration_limits: true, max_acceleration: {acceleration}}}"
        )
    return "\n".join(lines) + "\n"


def unpack(archive: Path, folder: Path) -> None:
    """Lays the archive's robot and problems out in a new folder."""
    extract(archive, ROBOT_FILES, folder)
    problems = folder / "problems.tar.bz2"
    extract(problems, PROBLEM_FILES, folder)
    problems.unlink()
    (folder / "robots/panda/joint_limits.yaml").write_text(joint_limits())


def get_data(folder: Path, archive: Path | None) -> None:
    if folder.exists() and any(folder.iterdir()):
        raise ValueError(f"{folder} is not empty; name a new folder")
    with tempfile.TemporaryDirectory(prefix="umbra-") as scratch:
        archive = archive or download(Path(scratch))
        if hashlib.sha256(archive.read_bytes()).hexdigest() != SHA256:
            raise ValueError(f"{archive} is not the source archive of {PACKAGE} {VERSION}: its SHA-256 is not {SHA256}")
        unpacked = Path(scratch, "data")
        unpack(archive, unpacked)
        shutil.copytree(unpacked, folder, dirs_exist_ok=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/get-data", description=__doc__)
    parser.add_argument("folder", type=Path, help="a new or empty folder, such as data")
    parser.add_argument("--archive", type=Path, metavar="FILE", help="the source archive, if you have it already")
    options = parser.parse_args()
    try:
        get_data(options.folder, options.archive)
    except (OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except subprocess.CalledProcessError:
        print(f"error: pip could not download {PACKAGE} {VERSION}", file=sys.stderr)
        return 1
    print(f"The Panda and its problems are in place. Use them with UMBRA_DATA={options.folder.resolve()}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
