"""Turns the arguments that a package's own launch files take into those that its URDF and SRDF take."""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from .launch_source import LaunchArgument, LaunchSource, arguments_behind, naming, possible_values
from .packages import find_package


def included_files(file: Path, text: str, package: Path) -> list[Path]:
    """Lists the files that a xacro file may include. A substitution within a path may stand for any name."""
    found: list[Path] = []
    for _, address in re.findall(r"""<xacro:include\s[^>]*?filename\s*=\s*(["'])(.*?)\1""", text):
        folder = file.parent
        if in_package := re.fullmatch(r"\$\(find (\S+)\)/(.*)", address):
            try:
                folder = find_package(in_package[1], beside=package)
            except FileNotFoundError:
                continue
            address = in_package[2]
        pattern = re.sub(r"(\$\([^)]*\)|\$\{[^}]*\}|\*)+", "*", address)
        if pattern:
            found += [Path(pattern)] if Path(pattern).is_absolute() else folder.glob(pattern)
    return [each.resolve() for each in found if each.is_file()]


def argument_names(files: Sequence[Path], package: Path) -> set[str]:
    """Lists the arguments that these xacro files use, and those of the files that they include."""
    names: set[str] = set()
    pending = list(files)
    seen = set(files)
    while pending:
        file = pending.pop()
        text = re.sub(r"<!--.*?-->", "", file.read_text(encoding="utf-8-sig", errors="replace"), flags=re.DOTALL)
        names.update(re.findall(r"\$\(arg\s+(\w+)", text))
        unseen = set(included_files(file, text, package)) - seen
        seen |= unseen
        pending += unseen
    return names


def unquoted(value: str) -> str:
    """Removes the quotes that a launch file needs to get a value with spaces through xacro's command line."""
    quoted = re.fullmatch(r"""(["'])(.*)\1""", value)
    return quoted[2] if quoted else value


def xacro_arguments(
    package: Path, files: Sequence[Path], sources: Sequence[LaunchSource], given: Mapping[str, str], in_full: bool
) -> dict[str, str]:
    """Returns the arguments for a description's `files`, of which the URDF comes first if there is one.

    A `given` launch argument is passed under the name that the package's launch files pass it by, or else under its
    own. With `in_full`, so are the constants and defaults of those launch files. That is for a package that has no
    other record of them, as the Setup Assistant's packages have.
    """
    names = argument_names(files, package)
    relevant = naming(sources, files[0]) or naming(sources, files[-1])
    values: dict[str, set[str | None]] = defaultdict(set)
    effective: set[str] = set()
    for source in relevant or sources:
        for name, value in source.passed:
            is_given = isinstance(value, LaunchArgument) and value.name in given
            if name in names and (is_given or (in_full and relevant)):
                values[name] |= possible_values(value, source, given)
                effective |= arguments_behind(value, source)

    # A launch file that includes ours shares all its arguments, and some of those may only happen to have such a name.
    taken = {name for source in sources for name in source.arguments}
    for name in given.keys() & names:
        if in_full or not taken or name in taken:
            values[name] = {given[name]}
            effective.add(name)

    if idle := sorted(given.keys() - effective):
        warnings.warn(f"the launch arguments {idle} have no effect on the robot's description", stacklevel=1)
    if unknown := sorted(name for name, possible in values.items() if None in possible or len(possible) > 1):
        warnings.warn(
            f"only running the package's launch files would tell the xacro arguments {unknown}, so they keep xacro's "
            "defaults; set them in xacro_args, or use moveit.launch.py",
            stacklevel=1,
        )
    known = {name: possible for name, possible in sorted(values.items()) if name not in unknown}
    return {name: unquoted(value) for name, possible in known.items() for value in possible if value is not None}
