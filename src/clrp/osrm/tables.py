"""Distances and travel times between all pairs of sites, asked for block by block."""

import hashlib
import os
from contextlib import suppress
from itertools import product
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from clrp.model.arguments import Numbers
from clrp.osrm.client import RefusalError, Server, in_turn

_USUAL_BLOCK = 100
"""What a server allows unless it is told otherwise."""
_LARGE_BLOCK = 500
_NOT_ASKED, _NO_ROAD, _ZERO = range(3)
"""How an answer is kept. A fresh file is all zeros."""


class Roads(NamedTuple):
    """Infinite where there is no road."""

    kilometres: Numbers
    minutes: Numbers
    moved: Numbers
    """For each site, the metres to the road that it was put on."""


def road_tables(server: Server, points: Numbers, folder: Path) -> Roads:
    """Answers are kept in the folder as they come, so a run goes on where an earlier one ended."""
    distinct, site = np.unique(points.round(6), axis=0, return_inverse=True)
    answers, size = _answers(server, distinct, folder), _block_size(server, distinct)
    missing = int(np.count_nonzero(answers[1, :-1] == _NOT_ASKED))
    total = len(distinct) ** 2
    with tqdm(
        total=total, initial=total - missing, unit=" pairs", unit_scale=True, disable=None
    ) as bar:
        while True:
            try:
                _ask_for_missing(server, distinct, answers, size, bar)
                break
            except RefusalError as refusal:
                if refusal.code != "TooBig" or size == 1:
                    raise
                size = _USUAL_BLOCK if size > _USUAL_BLOCK else min(size, len(distinct) + 1) // 2
    metres, tenths = (answers[at][np.ix_(site, site)] for at in range(2))
    return Roads(_values(metres) / 1000, _values(tenths) / 600, _values(answers[0, -1, site]))


def forget_answers(folder: Path) -> None:
    for file in folder.glob(f".roads-{'[0-9a-f]' * 16}.npy"):
        file.unlink()


def _answers(server: Server, points: Numbers, folder: Path) -> NDArray[np.int32]:
    """Metres and tenths of a second. The last row has the metres that each point was moved."""
    key = hashlib.sha256(server.name.encode() + points.tobytes()).hexdigest()[:16]
    file, shape = folder / f".roads-{key}.npy", (2, len(points) + 1, len(points))
    with suppress(OSError, ValueError, EOFError):
        kept = np.lib.format.open_memmap(file, "r+")
        if kept.shape == shape and kept.dtype == np.int32:
            return kept
    forget_answers(folder)
    answers = np.lib.format.open_memmap(file, "w+", np.int32, shape)
    if hasattr(os, "posix_fallocate"):  # or a full disk would kill the process on a later write
        with file.open("rb+") as space:
            os.posix_fallocate(space.fileno(), 0, file.stat().st_size)
    return answers


def _block_size(server: Server, points: Numbers) -> int:
    """Large blocks save a server much work. One pair, many times over, asks if it allows them."""
    if len(points) > _LARGE_BLOCK:
        with suppress(RefusalError):
            sources, destinations = (";".join([end] * _LARGE_BLOCK) for end in "01")
            server.ask("table", points[:2], bool, sources=sources, destinations=destinations)
            return _LARGE_BLOCK
    return _USUAL_BLOCK


def _ask_for_missing(
    server: Server, points: Numbers, answers: NDArray[np.int32], size: int, bar: Any
) -> None:
    parts = [slice(at, min(at + size, len(points))) for at in range(0, len(points), size)]
    lock = Lock()

    def missing(block: tuple[slice, slice]) -> int:
        return int(np.count_nonzero(answers[1][block] == _NOT_ASKED))

    def ask(block: tuple[slice, slice]) -> int:
        (rows, columns), count = block, missing(block)
        metres, seconds, moved = _block(server, points[rows], points[columns])
        # OSRM keeps a point on a cut-off road only if all of the request lies there, so the
        # blocks can differ in how far they move it. The farthest is the one that matters.
        with lock:
            answers[0, -1, rows] = np.maximum(answers[0, -1, rows], _kept(moved))
        answers[0][block] = _kept(metres)
        answers[1][block] = _kept(10 * seconds)  # last, since it marks the block as done
        return count

    for count in in_turn(ask, list(filter(missing, product(parts, parts)))):
        bar.update(count)


def _block(server: Server, sources: Numbers, destinations: Numbers) -> tuple[Numbers, ...]:
    def read(reply: Any) -> tuple[Numbers, ...]:
        tables = [np.array(reply[name], np.float64) for name in ("distances", "durations")]
        moved = np.array([float(source["distance"]) for source in reply["sources"]])
        if {*(table.shape for table in tables), (len(moved), shape[1])} != {shape}:
            raise ValueError
        return *tables, moved

    shape, options = (len(sources), len(destinations)), {"annotations": "distance,duration"}
    if np.array_equal(sources, destinations) and len(sources) > 1:  # it takes no single point
        return server.ask("table", sources, read, **options)
    numbers = list(map(str, range(sum(shape))))
    options |= {"sources": ";".join(numbers[: shape[0]])}
    options |= {"destinations": ";".join(numbers[shape[0] :])}
    return server.ask("table", np.vstack([sources, destinations]), read, **options)


def _kept(values: Numbers) -> Numbers:
    # Between two points on one stretch of road, OSRM can answer a little below zero.
    return np.where(values < 2**31 - 10, values.clip(0).round() + _ZERO, _NO_ROAD)


def _values(kept: NDArray[np.int32]) -> Numbers:
    return np.where(kept == _NO_ROAD, np.inf, kept - _ZERO)
