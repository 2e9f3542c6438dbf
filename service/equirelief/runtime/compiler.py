"""Compiling every kernel ahead of need, in processes that then end and take their memory along."""

import asyncio
import contextlib
import logging
import time
from collections.abc import AsyncIterator

from equirelief.model.compiling import Progress
from equirelief.runtime.process_pool import ProcessPool
from equirelief.runtime.solver_process import load_solvers

#: It gives way to requests, but not so far that one would wait long for a kernel that it has begun.
_NICENESS = 5
_SECONDS_BETWEEN_LINES = 5.0
#: Only a broken install takes longer, and it should not be tried for ever.
_START_SECONDS = 120.0

logger = logging.getLogger(__name__)


class Compiler:
    """Takes the steps of :mod:`equirelief.planning.warm_up` on this many ``cores``."""

    def __init__(self, cores: int) -> None:
        self._pool = ProcessPool(cores, 10**6, load_solvers, _NICENESS, on_demand=True)

    @property
    def progress(self) -> Progress | None:
        """None unless it is at work and has found something to compile."""
        return self._pool.progress

    async def run(self) -> None:
        pool, turns = self._pool, asyncio.Semaphore(self._pool.size)

        async def take(step: int) -> None:
            async with turns:
                await pool.run(_take_step, step)

        pool.start()
        try:
            steps = range(await pool.run(_count_steps, start_by=time.monotonic() + _START_SECONDS))
            for outcome in await asyncio.gather(*map(take, steps), return_exceptions=True):
                if outcome:
                    raise outcome
        finally:
            await pool.close()
            pool.progress = None

    @contextlib.asynccontextmanager
    async def behind(self) -> AsyncIterator[None]:
        """Run in the background, and say in the log how far it has got."""
        task = asyncio.create_task(self._run_and_log())
        try:
            yield
        finally:
            task.cancel()
            await asyncio.wait([task])

    async def _run_and_log(self) -> None:
        running, has_spoken = asyncio.create_task(self.run()), False
        try:
            while not running.done():
                await asyncio.wait([running], timeout=_SECONDS_BETWEEN_LINES if has_spoken else 0.5)
                if progress := self.progress:
                    logger.info("%s. Requests are answered meanwhile.", progress)
                    has_spoken = True
        finally:
            running.cancel()
            await asyncio.wait([running])
        if error := running.exception():
            logger.warning("Some solvers will be compiled only when they are needed: %s", error)
        elif has_spoken:
            logger.info("The solvers are compiled")


def _count_steps() -> int:
    from equirelief.planning.warm_up import STEPS

    return len(STEPS)


def _take_step(step: int) -> None:
    from equirelief.planning.warm_up import STEPS

    STEPS[step]()
