"""What ``EQUIRELIEF_DATABASE_URL`` means. libpq reads it, so whatever psql takes works here."""

import re
from urllib.parse import quote, unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict

from equirelief.errors import EquiReliefError

#: A peer that has vanished is noticed within half a minute, where the system would take hours.
_DEFAULTS = {
    "connect_timeout": "3",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
}
_WITH_PASSWORD = re.compile(r"(\w+://)([^:/]*):(.*)(@[^@]*)", re.DOTALL)


def connection_parameters(url: str) -> dict[str, str]:
    """libpq's parameters. A refusal quotes nothing of the URL, which may hold a password."""
    parameters = _read(url) or _read(_with_password_escaped(url))
    if parameters is None:
        raise EquiReliefError(
            "EQUIRELIEF_DATABASE_URL: PostgreSQL cannot read it. Write it as "
            "postgresql://user:password@host:port/database?name=value, with only libpq's own "
            "parameters, and with any of @ / ? & = % or a space in a value percent-encoded."
        )
    if "," in parameters.get("host", ""):  # After a failover the first may be the standby.
        parameters.setdefault("target_session_attrs", "read-write")
    return parameters


def _read(url: str) -> dict[str, str] | None:
    """None also where a part of a password would pass for an address, and so reach the log."""
    try:
        found = {name: str(value) for name, value in conninfo_to_dict(url).items()}
    except (psycopg.Error, ValueError):
        return None
    address = url.partition("://")[2].partition("?")[0]
    has_stray_at = "@" in address.partition("/")[2] or address.count("@") > 1
    has_stray_at |= any("@" in host[1:] for host in found.get("host", "").split(","))
    if has_stray_at or not re.fullmatch(r"[\d,]*", found.get("port", "")):
        return None
    return _DEFAULTS | found


def _with_password_escaped(url: str) -> str:
    """People paste names and passwords as they are."""
    if parts := _WITH_PASSWORD.fullmatch(url):
        user, password = (quote(unquote(part), safe="") for part in (parts[2], parts[3]))
        return f"{parts[1]}{user}:{password}{parts[4]}"
    return url
