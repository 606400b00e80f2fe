"""Figures with their spread. A run with no figure is `None`: it is left out, and the text says so."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass

# A normal estimate lies within this many standard errors, 95 times in 100.
CONFIDENCE = 1.96


def number(value: float | None, digits: int = 3) -> str:
    """Formats a number with that many significant digits, and no exponent."""
    if value is None:
        return "-"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{decimals}f}"


@dataclass(frozen=True)
class Spread:
    """The values of some runs. As text it is their mean and standard deviation, as the papers give them."""

    values: tuple[float, ...]
    runs: int

    @classmethod
    def of(cls, values: Iterable[float | None], scale: float = 1.0) -> "Spread":
        given = list(values)
        return cls(tuple(scale * value for value in given if value is not None), len(given))

    @property
    def mean(self) -> float | None:
        return statistics.fmean(self.values) if self.values else None

    @property
    def median(self) -> float | None:
        return statistics.median(self.values) if self.values else None

    @property
    def deviation(self) -> float:
        return statistics.stdev(self.values) if len(self.values) > 1 else 0.0

    def text(self, digits: int = 4) -> str:
        if not self.values:
            return "-"
        missing = f", {len(self.values)} of {self.runs} runs" if len(self.values) < self.runs else ""
        return f"{number(self.mean, digits)} ({number(self.deviation, 2)}){missing}"

    def __str__(self) -> str:
        return self.text()


@dataclass(frozen=True)
class Ratio:
    """The ratio of two means over the seeds at which both have a figure, and half its 95% confidence interval."""

    value: float | None
    margin: float = 0.0

    @classmethod
    def of(cls, ours: Iterable[float | None], base: Iterable[float | None]) -> "Ratio":
        pairs = [(a, b) for a, b in zip(ours, base, strict=True) if a is not None and b is not None]
        total = sum(b for _, b in pairs)
        if not total:
            return cls(None)
        ratio = sum(a for a, _ in pairs) / total
        # The delta method. Runs with the same seed share their samples, and pairing them takes that noise out.
        residuals = Spread.of(a - ratio * b for a, b in pairs)
        return cls(ratio, CONFIDENCE * residuals.deviation * math.sqrt(len(pairs)) / total)

    def change(self) -> str:
        """Formats the ratio as a difference in percent."""
        return "-" if self.value is None else f"{100 * (self.value - 1):+.1f} ± {100 * self.margin:.1f}%"

    def __str__(self) -> str:
        return "-" if self.value is None else f"{number(self.value)} ± {number(self.margin, 2)}"


def share(outcomes: Iterable[bool]) -> str:
    """Formats a share of the runs, such as those that found a path."""
    given = list(outcomes)
    return f"{sum(given)}/{len(given)}"
