import pytest

from equirelief.errors import EquiReliefError
from equirelief.jobs.postgres_url import connection_parameters


@pytest.mark.parametrize(
    ("written", "password"),
    [
        ("a%20b", "a b"),
        ("a+b", "a+b"),
        ("p@ss", "p@ss"),
        ("12/34", "12/34"),
        ("100%", "100%"),
        ("a?b=c", "a?b=c"),
        ("p?a@ss", "p?a@ss"),
    ],
)
def test_a_password_is_read_whether_or_not_it_was_escaped(written, password):
    found = connection_parameters(f"postgres://me:{written}@db:5433/jobs?sslmode=require")
    read = [found[name] for name in ("user", "password", "host", "port", "dbname", "sslmode")]
    assert read == ["me", password, "db", "5433", "jobs", "require"]


def test_a_user_s_name_may_hold_an_at_sign():
    found = connection_parameters("postgresql://me@server:word@db/jobs")
    assert (found["user"], found["password"], found["host"]) == ("me@server", "word", "db")


def test_of_two_hosts_the_primary_is_wanted_and_the_user_s_own_values_stand():
    found = connection_parameters("postgresql://a:1,b:2/jobs?connect_timeout=9")
    assert (found["host"], found["port"], found["connect_timeout"]) == ("a,b", "1,2", "9")
    assert found["target_session_attrs"] == "read-write"


@pytest.mark.parametrize("rest", ["db/jobs?colour=red", "db:port/jobs", "[::1/jobs"])
def test_a_refusal_quotes_nothing(rest):
    with pytest.raises(EquiReliefError, match="EQUIRELIEF_DATABASE_URL") as refusal:
        connection_parameters(f"postgresql://me:secret@{rest}")
    assert "secret" not in str(refusal.value)
    assert refusal.value.__context__ is None
