"""Reads an arm's URDF and SRDF through `umbra expand`, so that the node gets the robot that `umbra check` shows."""

import json
import subprocess
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .files import UMBRA

# The exit status of `umbra expand` for a file that its expander refuses.
NOT_EXPANDED = 1


@dataclass(frozen=True)
class Description:
    """The texts of a URDF and an SRDF, with no xacro left in them."""

    urdf: str
    srdf: str | None
    # The folders in which `umbra check` finds the packages that hold the collision meshes.
    mesh_packages: list[str]


def expand(
    urdf: Path, srdf: Path | None = None, xacro_arguments: Sequence[str] = (), package_paths: Sequence[str] = ()
) -> Description:
    """Expands both files with the same arguments, which are words of the form NAME:=VALUE.

    If Umbra's expander refuses a file whose name ends in .xacro, ROS's `xacro` gets it instead, with a warning.
    `umbra check` refuses such a file, so it still describes only one robot.
    """
    command = [str(UMBRA), "expand", f"--urdf={urdf}"]
    if srdf:
        command.append(f"--srdf={srdf}")
    # Options of `xacro` itself, such as --inorder, mean nothing to Umbra.
    command += [f"--xacro-arg={word}" for word in xacro_arguments if "=" in word and not word.startswith("-")]
    command += [f"--package-path={folder}" for folder in package_paths]
    process = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if process.returncode == 0:
        for line in process.stderr.splitlines():
            warnings.warn(line.removeprefix("warning: "), stacklevel=1)
        return Description(**json.loads(process.stdout))

    cause = process.stderr.strip().removeprefix("error: ")
    has_xacro_file = any(file.suffix == ".xacro" for file in (urdf, srdf) if file)
    if process.returncode != NOT_EXPANDED or not has_xacro_file:
        raise RuntimeError(cause)
    warnings.warn(f"Umbra cannot expand the description, so ROS's xacro is tried: {cause}", stacklevel=1)
    return Description(
        urdf=read_with_ros_xacro(urdf, xacro_arguments),
        srdf=read_with_ros_xacro(srdf, xacro_arguments) if srdf else None,
        mesh_packages=[],
    )


def read_description(file: Path, xacro_arguments: Sequence[str] = (), package_paths: Sequence[str] = ()) -> str:
    """Returns the expanded text of a single URDF or SRDF."""
    return expand(file, None, xacro_arguments, package_paths).urdf


def read_with_ros_xacro(file: Path, xacro_arguments: Sequence[str]) -> str:
    if file.suffix != ".xacro":
        return file.read_text(encoding="utf-8-sig")
    try:
        return subprocess.check_output(["xacro", file, *xacro_arguments], text=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise RuntimeError(f"xacro could not expand {file}: {error}") from None
