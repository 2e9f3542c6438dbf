"""Compiling every kernel ahead of need, in processes that then end and take their memory along."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor

from equirelief.errors import EquiReliefError
from equirelief.model.compiling import Progress
from equirelief.runtime.container import usable_cores
from equirelief.runtime.process_pool import ProcessPool
from equirelief.runtime.solver_process import load_solvers

#: It gives way to requests, but not so far that one would wait long for a kernel that it has begun.
_NICENESS = 5
_GLANCE_SECONDS, _SECONDS_BETWEEN_LINES = 0.2, 5.0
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

    async def run(self, tell: Callable[[Progress], object]) -> None:
        """``tell`` hears the progress several times a second."""
        self._pool.start()
        working = asyncio.create_task(self._take_steps())
        try:
            while not (await asyncio.wait([working], timeout=_GLANCE_SECONDS))[0]:
                if self.progress and not self.progress.are_kept:
                    raise EquiReliefError("Compiling ahead is of no use while nothing can be kept.")
                if self.progress:
                    tell(self.progress)
            working.result()
        finally:
            working.cancel()
            await self._pool.close()
            self._pool.progress = None

    async def _take_steps(self) -> None:
        pool, turns = self._pool, asyncio.Semaphore(self._pool.size)

        async def take(step: int) -> None:
            async with turns:
                await pool.run(_take_step, step)

        steps = range(await pool.run(_count_steps, start_by=time.monotonic() + _START_SECONDS))
        for failure in await asyncio.gather(*map(take, steps), return_exceptions=True):
            if failure:
                raise failure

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
        said_at = -math.inf

        def tell(progress: Progress) -> None:
            nonlocal said_at
            if time.monotonic() - said_at > _SECONDS_BETWEEN_LINES:
                said_at = time.monotonic()
                logger.info("%s. Requests are answered meanwhile.", progress)

        try:
            await self.run(tell)
        except Exception as error:
            logger.warning("Some solvers will be compiled only when they are needed: %s", error)
        else:
            if said_at > -math.inf:
                logger.info("The solvers are compiled")


def compile_kernels(tell: Callable[[Progress], object] = str) -> None:
    """Fill the cache, on all cores."""
    compiling = Compiler(usable_cores()).run(tell)
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:  # As in Jupyter. Elsewhere a thread would be deaf to Ctrl+C.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, compiling).result()
    return asyncio.run(compiling)


def _count_steps() -> int:
    from equirelief.planning.warm_up import STEPS

    return len(STEPS)


def _take_step(step: int) -> None:
    from equirelief.planning.warm_up import STEPS

    STEPS[step]()
