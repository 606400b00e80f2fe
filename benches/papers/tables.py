"""Writes tables and sections as Markdown."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        if len(cells) != len(headings):
            raise ValueError(f"the row {cells} does not fit the headings {headings}")
        texts = (" ".join(str(cell).split()).replace("|", r"\|").replace("*", r"\*") for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])


def beside(rows: Iterable[tuple[str, object, object]], figure: str = "Figure") -> str:
    """Each row is what was measured, the paper's value and ours."""
    return table([figure, "Paper", "Umbra"], rows)


def section(title: str, *parts: str) -> str:
    return "\n\n".join([f"## {title}", *parts])
