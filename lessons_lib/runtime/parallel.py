"""Independent tasks on several cores: on threads, or through joblib, which may use a cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from threading import current_thread, main_thread
from typing import Any, TypeVar

from numba import config

from lessons_lib.runtime.progress import with_progress

Result = TypeVar("Result")
PIECES = 50


def on_threads(work: Callable[[Any], Result], tasks: Sequence[Any]) -> list[Result]:
    """Give ``work(task)`` for each task. Only compiled code that releases the GIL gains by this.

    ``NUMBA_NUM_THREADS`` limits the threads. joblib sets it in its workers, so they do not compete.
    """
    helpers = min(config.NUMBA_NUM_THREADS, len(tasks)) - 1  # type: ignore[attr-defined]
    if helpers < 1 or current_thread() is not main_thread():  # the cores are shared out already
        return [work(task) for task in tasks]
    own = -(-len(tasks) // (helpers + 1))
    # A pool that lived on would lose its threads in a fork, and then wait for them for ever.
    with ThreadPoolExecutor(helpers) as pool:
        others = pool.map(work, tasks[own:])
        return [*map(work, tasks[:own]), *others]


def in_parallel(
    work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], n_jobs: int, label: str,
    progress: bool, prefer: str | None = None,
) -> Iterator[Result]:  # fmt: skip
    """Yield ``work(*task)`` for each task, in their order, as the results come in."""
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a number of cores, or -1 for all, not {n_jobs!r}.")
    from joblib import Parallel, delayed, effective_n_jobs

    if n_jobs > 1:  # a worker without a core or a task would only take memory
        n_jobs = max(min(n_jobs, len(tasks), effective_n_jobs(-1)), 1)
    pool = Parallel(n_jobs, return_as="generator", prefer=prefer)
    return with_progress(pool(delayed(work)(*task) for task in tasks), len(tasks), label, progress)


def in_pieces(
    work: Callable[[Any], Result], items: Sequence[Any], n_jobs: int, label: str, progress: bool,
    prefer: str | None = None,
) -> list[Result]:  # fmt: skip
    """Give ``work(item)`` for each item. Many small ones are handed out in a few tasks."""
    size = -(-len(items) // PIECES)
    tasks = [(work, items[first : first + size]) for first in range(0, len(items), size)]
    pieces = in_parallel(_each, tasks, n_jobs, label, progress, prefer)
    return [result for piece in pieces for result in piece]


def _each(work: Callable[[Any], Result], items: Sequence[Any]) -> list[Result]:
    return [work(item) for item in items]
