"""Cold timings, and the tables that show them."""

import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence

REPEATS = 7
_KEPT = ("countries", "country_store", "catalogue")  # modules whose caches hold data, not results


def forget() -> None:
    """Empties the solver's caches. Compiled code and the country tables stay loaded, as they are in a server."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("epilexis.models.", "epilexis.callbacks.")) and name.rpartition(".")[2] not in _KEPT:
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and not isinstance(value, type) and value.__module__ == name:
                    value.cache_clear()


def cold(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """The median processor time in milliseconds, with nothing reused."""
    work()
    times = []
    for _ in range(repeats):
        forget()
        start = time.process_time()
        work()
        times.append(1000 * (time.process_time() - start))
    return statistics.median(times)


def against(value: float, target: float, digits: int = 0, *, at_least: bool = False) -> str:
    """The value, in bold if it misses its target."""
    text = f"{value:,.{digits}f}"
    return text if (value >= target if at_least else value <= target) else f"**{text}**"


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n|{' --- |' * len(head)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
