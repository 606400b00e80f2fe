"""Reads the README, CONTRIBUTING.md and docs/: their code blocks, commands, tables and headings."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import yaml
from rosidl_parser.definition import AbstractNestedType

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", "CONTRIBUTING.md", *(f"docs/{file.name}" for file in sorted(ROOT.glob("docs/*.md")))]

FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
SHELLS = {"", "sh", "bash", "shell", "console"}

# The shell's operators that separate one simple command from the next.
SEPARATORS = {"&&", "||", "|", ";", "&"}


def text(page):
    return (ROOT / page).read_text()


def prose(page):
    """Returns the text of a page without its code blocks."""
    return FENCE.sub("", text(page))


def source(*patterns):
    """Returns the text of all the files that match any of the glob patterns."""
    return "\n".join(file.read_text() for pattern in patterns for file in sorted(ROOT.glob(pattern)))


def blocks(page, *languages):
    """Returns the bodies of a page's code blocks in these languages."""
    return [body for language, body in FENCE.findall(text(page)) if language in languages]


def save_files(page, folder):
    """Writes each YAML block whose first line is a comment with a file's name."""
    for body in blocks(page, "yaml"):
        if name := re.match(r"# (\S+\.yaml)\n", body):
            (folder / name[1]).write_text(body)


def command_lines(page):
    """Yields each shell command line as a list of words. If a block has prompts, its other lines are output."""
    for body in blocks(page, *SHELLS):
        lines = body.replace("\\\n", " ").splitlines()
        prompted = [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]
        # The earlier lines of a command whose quote is still open.
        pending = ""
        for line in prompted or lines:
            try:
                words = shlex.split(pending + line, comments=True)
            except ValueError:
                pending += line + "\n"
                continue
            pending = ""
            yield words
        assert not pending, f"{page}: a quote is never closed in {pending!r}. If that is no command, mark it ```text"


def commands(page):
    """Returns the simple commands of a page, without their redirections and environment variables."""
    found = []
    for words in command_lines(page):
        found.append([])
        for word in words:
            if word in SEPARATORS:
                found.append([])
            elif found[-1] or not re.match(r"\w+=", word):
                found[-1].append(word)
    return [words[: words.index(">")] if ">" in words else words for words in found if words]


def codes(cell):
    """Returns the texts that a table cell has in backticks."""
    return re.findall(r"`([^`]+)`", cell)


def cells(row):
    """Splits a row of a table at each bar that is not escaped."""
    return [cell.strip() for cell in re.split(r"(?<!\\)\|", row)[1:-1]]


def table(page, *header, under=""):
    """Returns the rows of every table that begins with these columns. `under` limits the search to one section."""
    body = prose(page)
    if under:
        section = re.search(rf"^#+ {under}\n(.*?)(?=^#|\Z)", body, re.MULTILINE | re.DOTALL)
        assert section, f"{page} has lost its heading {under!r}. Restore it, or give this test the new one"
        body = section[1]
    rows = []
    for lines in re.findall(r"(?:^\|.*\n)+", body, re.MULTILINE):
        head, _rule, *rest = map(cells, lines.splitlines())
        if tuple(head[: len(header)]) == header:
            rows += rest
    assert rows, f"{page} has no table that begins with {header}. Restore it, or give this test the new columns"
    return rows


def names(rows, column=0):
    """Returns the texts that one column of these rows has in backticks."""
    return {name for row in rows for name in codes(row[column])}


def anchors(page):
    """Returns the link targets that GitHub makes from a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def assert_same(documented, real, where):
    advice = []
    if missing := real - documented:
        advice.append(f"add {sorted(missing)}")
    if unknown := documented - real:
        advice.append(f"remove or correct {sorted(unknown)}")
    assert not advice, f"{where} differs from the code: {', and '.join(advice)}"


@dataclass(frozen=True, order=True)
class Endpoint:
    """`kind` is in, out, service or action. `name` is the full name, for a node `umbra` with no namespace."""

    name: str
    kind: str
    type: str


def endpoints(robot):
    """Returns the topics, services and actions that the manual lists for an arm's or a vehicle's node."""
    own = {"arm": ["docs/moveit.md", "docs/execution.md"], "vehicle": ["docs/nav2.md"]}[robot]
    found = set()
    for page in "docs/node.md", *own:
        for listed, kinds, message_type, _ in table(page, "Name", "Kind", "Type"):
            kind, _, only = kinds.partition(", ")
            if only in ("", f"{robot}s"):
                full = ("/" + name.replace("~", "umbra").lstrip("/") for name in codes(listed))
                found |= {Endpoint(name, kind, message_type.strip("`")) for name in full}
    return found


def interface(name):
    """Returns the Python class of a type such as nav_msgs/msg/Path."""
    package, kind, member = name.split("/")
    return getattr(__import__(f"{package}.{kind}", fromlist=[member]), member)


def filled(kind, fields):
    """Builds a message from nested dictionaries, as the ros2 command does."""
    message = kind()
    slots = dict(zip(kind.get_fields_and_field_types(), kind.SLOT_TYPES, strict=True))
    for name, value in fields.items():
        assert name in slots, f"{kind.__name__} has no field {name!r}, but {list(slots)}"
        if isinstance(value, dict):
            value = filled(type(getattr(message, name)), value)
        elif isinstance(slots[name], AbstractNestedType) and value and isinstance(value[0], dict):
            item = interface("/".join(slots[name].value_type.namespaced_name()))
            value = [filled(item, each) for each in value]
        elif isinstance(getattr(message, name), float):
            value = float(value)
        setattr(message, name, value)
    return message


def sent(words):
    """Returns the name, type and message of a `ros2 service call`, `topic pub` or `action send_goal`."""
    name, type_name, *fields = (word for word in words[3:] if not word.startswith("-"))
    kind = interface(type_name)
    body = getattr(kind, {"service": "Request", "action": "Goal"}.get(words[1], ""), kind)
    return name, kind, filled(body, yaml.safe_load(fields[0]) if fields else {})
