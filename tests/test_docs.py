"""Checks the manual's links and commands. A command is run if possible, and otherwise compared with what it calls."""

import functools
import os
import re
import shlex
import shutil
import subprocess

import manual
import pytest
from launch_files import LAUNCH_FILES, assignments, declared
from manual import PAGES, ROOT, source

# A word that the reader has to replace: my_file, path/to/it, $variable, NAME, [optional], `...`, or a file of a
# robot's own package.
PLACEHOLDER = re.compile(
    r"\bmy[_.-]|path/to|\$|\b[A-Z]{3,}\b|^\[[A-Z-]|\.\.\.|^<|_(description|support|moveit_config)/"
)

# These pages need the reference data. test_own_robots.py runs their commands.
TUTORIALS = {"docs/own-arm.md", "docs/own-vehicle.md"}

# The commands of other projects. Only their arguments that are paths in this project are checked.
OUTSIDE = {"apt-get", "cd", "colcon", "cp", "export", "git", "jq", "mkdir", "rosdep", "rustup", "source", "sudo"}
OUTSIDE |= {"docker", "ompl_benchmark_statistics", "open", "rviz2", "xdg-open"}
OUTSIDE_ROS = {"lifecycle", "run", "security"}

# The arguments that a launch file passes on to another project's bring-up or description.
VENDOR_ARGUMENTS = {"add_gripper", "dof", "robot_ip", "robot_type", "ur_type", "use_fake_hardware"}
PASSED_ON = {
    "nav2.launch.py": {"map", "params_file", "use_namespace"},
    "move_group.launch.py": VENDOR_ARGUMENTS,
    "moveit.launch.py": VENDOR_ARGUMENTS,
}

FOLDERS = ["benches", "config", "docs", "examples", "launch", "python", "scripts", "src", "tests", "urdf", "worlds"]


@functools.cache
def help_text(*verb):
    done = subprocess.run(["umbra", *verb, "--help"], capture_output=True, text=True)
    assert done.returncode == 0, f"umbra has no command {verb}"
    return done.stdout


def flags(words):
    return {flag for word in words for flag in re.findall(r"^\[?(--[a-z][\w-]*)", word)}


def assert_known(words, text, what):
    unknown = [word for word in words if not re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", text)]
    assert not unknown, f"{what} does not know {unknown}"


def umbra(words, scratch):
    """Checks the flags of an `umbra` command. Also runs it, if there is a folder and it has no placeholder."""
    verb = [word for word in words[:1] if not word.startswith("-")]
    if verb == ["node"]:
        return help_text(*verb)
    assert_known(flags(words), help_text(*verb), f"`umbra {' '.join(verb)} --help`")
    if scratch is None or any(map(PLACEHOLDER.search, words)):
        return
    if verb == ["bench"] and "--problems" not in words:
        at = words.index("--seeds") if "--seeds" in words else len(words)
        words = [*words[:at], "--seeds", "1", *words[at + 2 :]]
    done = subprocess.run(["umbra", *words], cwd=scratch, capture_output=True, text=True)
    # On a busy machine, a command that sets its own deadline may find no path in time.
    assert done.returncode in ((0, 1) if "--time" in words else (0,)), (
        f"it exits with {done.returncode}. If it needs a file that the reader provides, call that my_something.\n"
        f"{done.stdout}{done.stderr}"
    )


def cargo(words, scratch):
    if "--example" in words:
        name = words[words.index("--example") + 1]
        assert (ROOT / f"examples/{name}.rs").exists(), f"there is no examples/{name}.rs"
    elif words[0] == "run":
        umbra(words[words.index("--") + 1 :], scratch)
    elif words[0] == "test":
        own = words[1 : words.index("--") if "--" in words else None]
        code = source("src/**/*.rs", "tests/**/*.rs")
        for part in (part for word in own if re.fullmatch(r"[\w:]+", word) for part in word.split("::")):
            assert re.search(rf"(fn|mod) \w*{part}", code), f"no test or module has {part!r} in its name"
    else:
        assert words[0] in ("add", "build", "doc", "fuzz", "install", "package"), "cargo's verb is unknown to this test"


def module_source(module):
    path = module.replace(".", "/")
    code = source(*(f"{top}/{path}{end}" for top in ("python", "benches") for end in (".py", "/**/*.py")))
    assert code, f"neither python/ nor benches/ has a module {module}"
    return code


def python(words):
    assert words[0] == "-m", "only `python3 -m MODULE` is known to this test"
    if words[1] == "pytest":
        for name in words[words.index("-k") + 1 :][:1] if "-k" in words else []:
            assert re.search(rf"def test\w*{name}", source("tests/*.py")), f"no test has {name!r} in its name"
    else:
        parameters = re.findall(r"(\w+):=", " ".join(words))
        assert_known([*flags(words) - {"--ros-args"}, *parameters], module_source(words[1]), words[1])


def script(path, words):
    """Checks that a script, or the Python module that it runs, mentions each flag and each choice."""
    assert os.access(ROOT / path, os.X_OK), f"{path} is not executable"
    code = source(path)
    code += "".join(map(module_source, re.findall(r"exec .*python3 -m ([\w.]+)", code)))
    choices = [word for word in words if re.fullmatch(r"[a-z][\w-]*", word)]
    assert_known([*flags(words), *choices], code, path)


def launch(package, file, *words):
    assert package == "umbra_planner", "the package is umbra_planner"
    assert file in LAUNCH_FILES, f"the launch files are {LAUNCH_FILES}"
    arguments = declared(file)
    passed_on = PASSED_ON.get(file, set())
    for name, value in assignments(words).items():
        if name not in passed_on:
            assert name in arguments, f"{file} has no argument {name}, but {list(arguments)}"
            assert value in (arguments[name].choices or [value]), f"{name} is one of {arguments[name].choices}"


def ros2(words):
    if words[1] == "launch":
        launch(*words[2:])
    elif words[1] in ("service", "topic", "action"):
        assert re.search(r" \w+/(msg|srv|action)/\w+", " ".join(words)), "give its type, as in nav_msgs/msg/Path"
        name, kind, _ = manual.sent(words)
        offered = {(it.name, it.type) for robot in ("arm", "vehicle") for it in manual.endpoints(robot)}
        package = kind.__module__.split(".")[0]
        assert (name, f"{package}/{kind.__name__}") in offered, "the node has no such name and type"
    else:
        assert words[1] in OUTSIDE_ROS, "this verb of ros2 is unknown to this test"


def check(words, scratch):
    """Checks one simple command of the manual."""
    for word in words:
        path = word.split("=")[-1].split("@")[0]
        if path.split("/")[0] in FOLDERS and "/" in path and not PLACEHOLDER.search(path):
            assert any(ROOT.glob(path.rstrip("/"))), f"there is no {path}"
    program, *rest = words
    if program in ("umbra", "target/release/umbra"):
        umbra(rest, scratch)
    elif program == "scripts/with-ros":
        if not PLACEHOLDER.search(rest[0]):
            check(rest, scratch)
    elif program.startswith("scripts/"):
        script(program, rest)
    elif program == "cargo":
        cargo(rest, scratch)
    elif program == "python3":
        python(rest)
    elif program == "ros2":
        ros2(words)
    else:
        assert program in OUTSIDE, (
            "this test cannot check it. If it is output, mark its block ```text. If it is another project's command, "
            "add it to OUTSIDE in tests/test_docs.py"
        )


@pytest.fixture
def scratch(tmp_path):
    for folder in "config", "examples", "urdf":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if manual.blocks(page, *manual.SHELLS)])
def test_the_commands_of_a_page_work(page, scratch):
    manual.save_files(page, scratch)
    faults = []
    for words in manual.commands(page):
        try:
            check(words, None if page in TUTORIALS else scratch)
        except AssertionError as fault:
            faults.append(f"{page}: `{shlex.join(words)}`: {fault}")
    assert not faults, "\n\n".join(faults)


@pytest.mark.parametrize(
    ("command", "fault"),
    [
        ("umbra plan my_task.yaml --quickly", "does not know"),
        ("umbra plan examples/none.yaml", "there is no examples/none.yaml"),
        ("umbra plan examples/arm.yaml --planner none", "it exits with 2"),
        ("scripts/with-ros ros2 launch umbra_planner arm.launch.py robot:=arm", "has no argument robot"),
        ("ros2 topic pub /path nav_msgs/msg/Odometry", "no such name and type"),
        ("ros2 topic pub /odom nav_msgs/msg/Odometry '{speed: 1}'", "has no field 'speed'"),
        ("scripts/soak --hours 1", "does not know"),
        ("make all", "cannot check it"),
    ],
)
def test_a_wrong_command_would_be_caught(command, fault, scratch):
    with pytest.raises(AssertionError, match=fault):
        check(shlex.split(command), scratch)


def test_the_scenarios_that_show_the_format_are_solved(scratch):
    scenarios = manual.blocks("docs/scenarios.md", "yaml")
    assert scenarios
    for scenario in scenarios:
        (scratch / "examples/shown.yaml").write_text(scenario)
        umbra(["plan", "examples/shown.yaml"], scratch)


def links(page):
    """Yields each file of the project that a page links to or shows, with the link's anchor."""
    found = re.findall(r"\]\(([^)\s]+)\)|(?:src|href)=\"([^\"]+)\"", re.sub(r"`[^`\n]*`", "", manual.prose(page)))
    for link in ("".join(groups) for groups in found):
        if "://" not in link:
            path, _, anchor = link.partition("#")
            yield os.path.relpath((ROOT / page).parent / path, ROOT) if path else page, anchor


def test_every_link_and_path_leads_somewhere():
    faults = []
    for page in PAGES:
        for target, anchor in links(page):
            if not (ROOT / target).exists():
                faults.append(f"{page} links to {target}, which does not exist")
            elif anchor and anchor not in manual.anchors(target):
                faults.append(f"{page} links to {target}#{anchor}; take one of {sorted(manual.anchors(target))}")
        for path in re.findall(rf"`((?:{'|'.join(FOLDERS)})/[\w/.-]*)[` ]", manual.prose(page)):
            # A MoveIt package has a config/ too, and the reader creates the example planner's file.
            is_ours = not (page == "docs/moveit.md" and path.startswith("config/")) and "rrt_greedy" not in path
            if is_ours and not (ROOT / path).exists():
                faults.append(f"{page} names `{path}`, which does not exist")
    assert not faults, "\n".join(faults)


def test_every_page_can_be_reached_from_the_readme():
    reached = ["README.md"]
    for page in reached:
        reached += {target for target, _ in links(page) if target in PAGES} - set(reached)
    assert set(reached) == set(PAGES), f"link to {sorted(set(PAGES) - set(reached))} from the README"
