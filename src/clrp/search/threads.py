"""Share tasks out among workers, each on its own thread."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Protocol, TypeVar

from clrp.search.monitor import Monitor


class _Monitored(Protocol):
    monitor: Monitor


Worker = TypeVar("Worker", bound=_Monitored)
Item = TypeVar("Item")
Result = TypeVar("Result")


def share_out(
    workers: Sequence[Worker], task: Callable[[Worker, Item], Result], items: Sequence[Item]
) -> list[Result]:
    """Run a task for each item. Who gets which is fixed, so timing never changes the results."""
    count = min(len(workers), len(items))
    if count <= 1:
        return [task(workers[0], item) for item in items]

    def work(index: int) -> list[Result]:
        return [task(workers[index], item) for item in items[index::count]]

    monitor = workers[0].monitor
    with ThreadPoolExecutor(count) as pool:
        futures = [pool.submit(work, index) for index in range(count)]
        try:
            while wait(futures, timeout=0.05).not_done:
                monitor.out_of_time()  # lets the progress and stop callbacks run
        except BaseException:
            monitor.interrupted = True
            raise
    shares = [future.result() for future in futures]
    return [shares[index % count][index // count] for index in range(len(items))]
