"""Finds packages, and the packages on which one depends."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory


def find_package(name_or_folder: str, beside: Path | None = None) -> Path:
    """Finds a folder, a package next to the folder `beside`, or an installed package."""
    folder = beside.parent / name_or_folder if beside else Path(name_or_folder).expanduser()
    if folder.is_dir():
        return folder.resolve()
    try:
        return Path(get_package_share_directory(name_or_folder))
    except (PackageNotFoundError, ValueError):
        raise FileNotFoundError(f"{name_or_folder!r} is neither a folder nor an installed package") from None


def dependencies(folder: Path) -> Iterator[Path]:
    """Yields the folders of the packages that a folder's package.xml names, as far as they can be found."""
    manifest = folder / "package.xml"
    tags = list(ElementTree.parse(manifest).getroot()) if manifest.exists() else []
    for name in sorted({(tag.text or "").strip() for tag in tags if tag.tag.endswith("depend")} - {""}):
        with suppress(FileNotFoundError):
            yield find_package(name, beside=folder)


def find_launch_file(address: str) -> Path:
    """Finds a launch file by its path, or as PACKAGE/FILE at any depth of the package, as `ros2 launch` does."""
    file = Path(address).expanduser()
    if file.is_file():
        return file.absolute()
    if len(file.parts) != 2 or file.is_absolute():
        raise FileNotFoundError(f"there is no file {file.absolute()}; give a launch file's path, or PACKAGE/FILE")
    package = find_package(file.parts[0])
    found = [each for each in package.rglob("*") if each.name == file.name]
    if len(found) != 1:
        choices = sorted(each.name for each in package.glob("launch/*") if each.is_file())
        raise FileNotFoundError(f"{package} has {len(found)} files called {file.name}; its launch files are {choices}")
    return found[0]
