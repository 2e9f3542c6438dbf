"""Our two tables beside those of DBOS: each job's request, and each worker's heartbeat."""

from datetime import timedelta
from typing import Any, NamedTuple

import psycopg
import sqlalchemy as sa
from filelock import FileLock, Timeout
from sqlalchemy.dialects import postgresql

from equirelief.errors import EquiReliefError
from equirelief.jobs.tasks import Submission
from equirelief.settings import Settings
from equirelief_schemas.jobs import JobKind

FORMAT_VERSION = 1
_SETUP_LOCK = 0x45515549

_METADATA = sa.MetaData()
_JOBS = sa.Table(
    "equirelief_jobs",
    _METADATA,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("format_version", sa.Integer, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("digest", sa.Text, nullable=False),
    sa.Column("chunks", sa.Integer, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
)
_WORKERS = sa.Table(
    "equirelief_workers",
    _METADATA,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
)


class Record(NamedTuple):
    kind: JobKind
    digest: str
    chunks: int


class Store:
    """The database. An embedded one is locked to this process for as long as it is open."""

    def __init__(self, settings: Settings) -> None:
        self.shared = settings.database_url is not None
        self._lock: FileLock | None = None
        if settings.database_url is not None:
            url = sa.make_url(settings.database_url.get_secret_value())
            url, timeout = url.set(drivername="postgresql+psycopg"), {"connect_timeout": 3}
        else:
            folder = settings.data_dir.expanduser().resolve()
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = FileLock(folder / "jobs.lock", thread_local=False)
            try:
                self._lock.acquire(timeout=1)
            except Timeout:
                raise EquiReliefError(
                    f"Another EquiRelief server is using {folder}. Give this one its own "
                    "EQUIRELIEF_DATA_DIR, or let both share an EQUIRELIEF_DATABASE_URL."
                ) from None
            url, timeout = (
                sa.URL.create("sqlite", database=str(folder / "jobs.sqlite")),
                {"timeout": 30},
            )
        self.url = url.render_as_string(hide_password=False)
        self._engine = sa.create_engine(
            url, pool_pre_ping=True, hide_parameters=True, connect_args=timeout
        )

    def dbos_engine_options(self) -> dict[str, Any]:
        """DBOS waits out a refused connection only if its message says "connection failed".

        libpq words some refusals otherwise, and a chunk that met one would stay pending for ever.
        """

        def connect() -> psycopg.Connection[Any]:
            try:
                return psycopg.connect(self.url.replace("+psycopg", "", 1), connect_timeout=10)
            except psycopg.OperationalError as error:
                raise psycopg.OperationalError(f"connection failed: {error}") from None

        return {"creator": connect} if self.shared else {}

    def set_up(self) -> None:
        with self._engine.begin() as connection:
            if self.shared:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_SETUP_LOCK)))
            else:
                connection.exec_driver_sql("PRAGMA journal_mode=WAL")
            _METADATA.create_all(connection)
            newest = connection.scalar(sa.select(sa.func.max(_JOBS.c.format_version)))
        if (newest or 0) > FORMAT_VERSION:
            raise EquiReliefError(f"The job store has format {newest}, from a newer EquiRelief.")

    def close(self) -> None:
        self._engine.dispose()
        if self._lock is not None:
            self._lock.release()

    def ping(self) -> None:
        self._engine.connect().close()

    def add(self, job_id: str, job: Submission) -> Record:
        """Store a job unless its id is taken, and return whichever holds the id."""
        row = (job_id, FORMAT_VERSION, job.kind, job.digest, len(job.chunks), job.request)
        try:
            with self._engine.begin() as connection:
                connection.execute(_JOBS.insert().values(row))
        except sa.exc.IntegrityError:
            return self.records([job_id])[job_id]
        return Record(job.kind, job.digest, len(job.chunks))

    def records(self, job_ids: list[str]) -> dict[str, Record]:
        job = _JOBS.c
        query = sa.select(job.id, job.kind, job.digest, job.chunks).where(job.id.in_(job_ids))
        with self._engine.connect() as connection:
            return {row[0]: Record(*row[1:]) for row in connection.execute(query)}

    def request(self, job_id: str) -> str | None:
        with self._engine.connect() as connection:
            return connection.scalar(sa.select(_JOBS.c.request).where(_JOBS.c.id == job_id))

    def remove(self, job_id: str) -> None:
        with self._engine.begin() as connection:
            connection.execute(_JOBS.delete().where(_JOBS.c.id == job_id))

    def beat(self, worker_id: str, lease_seconds: float) -> list[str]:
        """Say that a worker lives, and list the silent ones, by the database's clock."""
        now, seen_at = sa.func.now(), _WORKERS.c.seen_at
        insert = postgresql.insert(_WORKERS).values(id=worker_id, seen_at=now)
        with self._engine.begin() as connection:
            connection.execute(
                insert.on_conflict_do_update(index_elements=["id"], set_={"seen_at": now})
            )
            silent = seen_at < now - timedelta(seconds=lease_seconds)
            return list(connection.scalars(sa.select(_WORKERS.c.id).where(silent)))

    def forget_worker(self, worker_id: str) -> None:
        with self._engine.begin() as connection:
            connection.execute(_WORKERS.delete().where(_WORKERS.c.id == worker_id))
