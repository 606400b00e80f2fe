"""Reads another package's launch files without running them: which files they name, and what they give to xacro."""

import ast
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

# A chain of variables or defaults that is longer than this is taken for a circle.
LONGEST_CHAIN = 8


@dataclass(frozen=True)
class LaunchArgument:
    name: str


# A constant, the value of a launch argument, or `None` for what only running the file would tell.
Value = str | LaunchArgument | None


@dataclass
class LaunchSource:
    """What one launch file says. Only a file in Python has `passed` values and defaults."""

    # The names and file names in its strings.
    words: set[str] = field(default_factory=set)
    # Its launch arguments, each with the defaults that it is given.
    arguments: dict[str, set[Value]] = field(default_factory=dict)
    # The values that it passes under a name, as in {"name": value} or ["name:=", value].
    passed: list[tuple[str, Value]] = field(default_factory=list)


def read_launch_sources(package: Path) -> list[LaunchSource]:
    sources = []
    for file in sorted(package.glob("launch/**/*")):
        if file.suffix not in (".py", ".xml", ".launch", ".yaml") or not file.is_file():
            continue
        text = file.read_text(encoding="utf-8-sig", errors="replace")
        if file.suffix != ".py":
            declared = re.findall(r"""\barg\b[\s:{]+name\s*[=:]\s*["']?(\w+)""", text)
            sources.append(LaunchSource(words_in(text), {name: set() for name in declared}))
            continue
        try:
            sources.append(PythonReader(ast.parse(text)).read())
        except (SyntaxError, ValueError) as error:
            warnings.warn(f"{file} is not valid Python, so it is not read: {error}", stacklevel=1)
    return sources


def words_in(text: str) -> set[str]:
    return set(re.findall(r"[\w.-]+", text))


def called_name(call: ast.Call) -> str:
    return str(getattr(call.func, "id", None) or getattr(call.func, "attr", ""))


class PythonReader:
    """Follows a variable only if the file assigns it once, so that no guess is made between two values."""

    def __init__(self, module: ast.Module) -> None:
        self._nodes = list(ast.walk(module))
        self._assigned: dict[str, list[ast.expr]] = defaultdict(list)
        for node in self._nodes:
            if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign) and node.value:
                for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                    if isinstance(target, ast.Name):
                        self._assigned[target.id].append(node.value)

    def read(self) -> LaunchSource:
        source = LaunchSource()
        for node in self._nodes:
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                source.words |= words_in(node.value)
            elif isinstance(node, ast.Call) and (name := self._argument_name(node)):
                defaults = [word.value for word in node.keywords if word.arg in ("default", "default_value")]
                source.arguments.setdefault(name, set()).update(map(self._value, defaults))
            elif isinstance(node, ast.Dict):
                for key, value in zip(node.keys, node.values, strict=True):
                    if isinstance(name_of_key := self._value(key), str):
                        source.passed.append((name_of_key, self._value(value)))
            elif isinstance(node, ast.List):
                source.passed += self._command_arguments(node)
        return source

    def _argument_name(self, call: ast.Call, depth: int = 0) -> str | None:
        if called_name(call) not in ("DeclareLaunchArgument", "LaunchConfiguration"):
            return None
        names = call.args or [word.value for word in call.keywords if word.arg in ("name", "variable_name")]
        name = self._value(names[0], depth) if names else None
        return name if isinstance(name, str) else None

    def _value(self, node: ast.expr | None, depth: int = 0) -> Value:
        if depth > LONGEST_CHAIN:
            return None
        if isinstance(node, ast.Constant) and isinstance(node.value, str | int | float):
            return str(node.value)
        if isinstance(node, ast.Name) and len(self._assigned[node.id]) == 1:
            return self._value(self._assigned[node.id][0], depth + 1)
        if isinstance(node, ast.Call):
            if isinstance(node.func, ast.Attribute) and node.func.attr == "perform":
                return self._value(node.func.value, depth + 1)
            if name := self._argument_name(node, depth + 1):
                return LaunchArgument(name)
        return None

    def _command_arguments(self, parts: ast.List) -> Iterator[tuple[str, Value]]:
        """Yields the NAME:=VALUE words of a command whose parts are joined. A value may be the next part."""
        values = [self._value(part) for part in parts.elts]
        for part, following in zip_longest(values, values[1:], fillvalue=""):
            if isinstance(part, str):
                for word in re.finditer(r"""(\w+):=("[^"]*"|'[^']*'|\S*)""", part):
                    continues = not word[2] and word.end() == len(part)
                    yield word[1], following if continues else word[2]


def possible_values(value: Value, source: LaunchSource, given: Mapping[str, str], depth: int = 0) -> set[str | None]:
    """Lists what a value may be, given these launch arguments. An argument with no value at all yields nothing."""
    if not isinstance(value, LaunchArgument):
        return {value}
    if value.name in given:
        return {given[value.name]}
    if depth > LONGEST_CHAIN:
        return {None}
    defaults = source.arguments.get(value.name, set())
    return {each for default in defaults for each in possible_values(default, source, given, depth + 1)}


def arguments_behind(value: Value, source: LaunchSource) -> set[str]:
    """Lists the launch argument that a value is, and those that serve as its default."""
    if not isinstance(value, LaunchArgument):
        return set()
    return {each.name for each in (value, *source.arguments.get(value.name, ())) if isinstance(each, LaunchArgument)}


def naming(sources: Sequence[LaunchSource], file: Path) -> list[LaunchSource]:
    """Selects the launch files that name a file."""
    return [source for source in sources if file.name in source.words]
