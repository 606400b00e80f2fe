"""Makes the ROS 2 wheels in this virtual environment fit to build and run a Rust node against."""

import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np

PREFIX = Path(sys.prefix)
LIB = PREFIX / "lib"


def repoint_include_folders() -> None:
    """The CMake exports name Python's and numpy's headers where they lay on the wheel builder's machine."""
    for export in PREFIX.glob("share/*/cmake/*.cmake"):
        text = export.read_text()
        if "/opt/python/" in text:
            text = re.sub(r'/opt/python/[^";]*/include/python[^";]*', sysconfig.get_path("include"), text)
            export.write_text(re.sub(r'/opt/python/[^";]*/numpy/[^";]*', np.get_include(), text))


def link_middleware() -> None:
    """r2r links the library that picks a middleware at run time. The wheels have Fast DDS and no picker."""
    (LIB / "librmw_implementation.so").symlink_to("librmw_fastrtps_cpp.so")


def gather_vendored_libraries() -> None:
    """Each wheel brings libraries in a folder that its run path misses. One folder of links serves them all."""
    vendored = LIB / "vendored"
    vendored.mkdir()
    for name, library in {path.name: path for path in LIB.glob("python3*/site-packages/ros_*.libs/*")}.items():
        (vendored / name).symlink_to(library)


def unlink_python_bindings() -> None:
    """librcl lists the messages' Python bindings, which it never calls and which load only inside Python."""
    patchelf = PREFIX / "bin" / "patchelf"
    for library in LIB.glob("librcl*.so"):
        if library.name.endswith("_py.so"):
            continue
        for needed in subprocess.check_output([patchelf, "--print-needed", library], text=True).split():
            if needed.endswith("__rosidl_generator_py.so"):
                subprocess.run([patchelf, "--remove-needed", needed, library], check=True)


if __name__ == "__main__":
    repoint_include_folders()
    link_middleware()
    gather_vendored_libraries()
    unlink_python_bindings()
