"""A batch: the few seconds of blocks that a worker computes at a time. It touches no file."""

import functools
from collections.abc import Callable, Iterator
from time import monotonic
from typing import Any, NamedTuple

import attrs

from kinetochore_abm.io.trajectory.blocks import Block
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.progress import Starts
from kinetochore_abm.simulation.replica import BLOCK_SECONDS, Replica, Steer

# A batch ends at whichever comes first. The first bounds what a crash loses, the second memory.
BATCH_SECONDS = BLOCK_SECONDS
BATCH_BYTES = 32_000_000


@attrs.frozen
class Batch:
    """Advance the replicas in `starts`, one after another, until `seconds` or `size` is spent.

    If one batch does the whole run, the worker applies `summarize` to its blocks, and sends them
    back only if `needs_blocks`.
    """

    scenario: Scenario
    starts: Starts
    summarize: Callable[[Scenario, list[Block]], Any] | None = None
    needs_blocks: bool = True
    seconds: float = attrs.Factory(lambda: BATCH_SECONDS)
    size: int = attrs.Factory(lambda: BATCH_BYTES)


class BatchResult(NamedTuple):
    blocks: list[Block]
    unfinished: Starts
    summary: Any = None


def compute_blocks(
    scenario: Scenario,
    starts: Starts,
    keep_going: Callable[[int, float], bool],
    steer: Steer | None = None,
) -> Iterator[Block]:
    """Each replica's blocks in turn. `keep_going(replica, time)` may end a block early."""
    for index, checkpoint in starts.items():
        replica = Replica(scenario, index, checkpoint, steer)
        while not (checkpoint and checkpoint.finished):
            block = replica.next_block(functools.partial(keep_going, index))
            checkpoint = block.checkpoint
            yield block


def run_batch(batch: Batch) -> BatchResult:
    # The clock starts at the first call, when the kernel is loaded.
    deadline = functools.cache(lambda: monotonic() + batch.seconds)

    def has_time(*_: object) -> bool:
        return deadline() > monotonic()

    blocks, unfinished, room = [], dict(batch.starts), batch.size
    for block in compute_blocks(batch.scenario, batch.starts, has_time):
        blocks.append(block)
        unfinished[block.replica] = block.checkpoint
        if block.checkpoint.finished:
            del unfinished[block.replica]
        room -= block.checkpoint.tips.nbytes + sum(x.nbytes for x in block.samples.values())
        if room <= 0 or not has_time():
            break
    is_whole = len(batch.starts) == batch.scenario.run.replicas and not any(batch.starts.values())
    if unfinished or not is_whole or batch.summarize is None:
        return BatchResult(blocks, unfinished)
    summary = batch.summarize(batch.scenario, blocks)
    return BatchResult(blocks if batch.needs_blocks else [], unfinished, summary)
