"""The work on one part of a job. The worker that stores the last part also joins them all.

What is stored decides what is left to do, so this can be cut off anywhere, and run again or twice.
"""

import json
import logging
import threading
from functools import partial

from equirelief.errors import EquiReliefError
from equirelief.jobs import tasks
from equirelief.jobs.runner import NotWantedError, Runner
from equirelief.jobs.schema import PIECES, REQUEST, Run
from equirelief.jobs.store import Store
from equirelief.packing import Packed

#: A chunk that waits this long for a process goes back to the queue, as another worker may be idle.
_WAIT_SECONDS = 2.0
_PIECES_WORTH_FREEING = 4

logger = logging.getLogger(__name__)


class Chunks:
    def __init__(self, store: Store, runner: Runner) -> None:
        self._store, self._runner = store, runner
        self._processes = threading.Semaphore(runner.pool.size)

    def run(self, run_id: str, index: int) -> None:
        """Nothing is raised: a failure is stored as the job's."""
        try:
            for run in self._runner.patiently(self._store.unfinished, run_id):
                self._run(run, index)
        except NotWantedError:
            pass
        except EquiReliefError as error:
            self._fail(run_id, tasks.in_request(error))
        except Exception:
            logger.exception("A job has failed")
            self._fail(run_id, tasks.UNEXPECTED)

    def _run(self, run: Run, index: int) -> None:
        store, patiently = self._store, self._runner.patiently
        request = patiently(store.read, run.run, REQUEST)
        parts = json.loads(patiently(store.parts, run.run))
        if patiently(self._lacks, run, index):
            result = self._solve(run, index, request, parts[index])
            if parts[index] is None:
                return patiently(store.succeed, run.run, result)
            patiently(store.save_part, run.run, index, result)
        if any(now.done == now.chunks for now in patiently(store.unfinished, run.run)):
            self._join(run, request)
        return None

    def _solve(self, run: Run, index: int, request: Packed, part: object) -> Packed:
        if not self._processes.acquire(timeout=_WAIT_SECONDS):
            raise NotWantedError
        try:
            if run.status == "queued":
                self._runner.patiently(self._store.start, run.run)
            is_wanted = partial(self._lacks, run, index)
            return list(self._runner.in_pool(is_wanted, tasks.run_part, run.kind, request, part))
        finally:
            self._processes.release()

    def _join(self, run: Run, request: Packed) -> None:
        store, runner = self._store, self._runner
        results = list(runner.patiently(store.read_parts, run.run).values())
        is_wanted = partial(store.unfinished, run.run)
        with self._processes:
            result = runner.in_pool(is_wanted, tasks.join_parts, run.kind, request, results)
        runner.patiently(store.succeed, run.run, result)
        if len(result) >= _PIECES_WORTH_FREEING:
            store.give_space_back(PIECES)

    def _lacks(self, run: Run, index: int) -> bool:
        store = self._store
        return bool(store.unfinished(run.run)) and not store.count_pieces(run.run, index)

    def _fail(self, run_id: str, error: EquiReliefError) -> None:
        document = error.document().model_dump_json()
        self._runner.patiently(self._store.end, run_id, "failed", document)
