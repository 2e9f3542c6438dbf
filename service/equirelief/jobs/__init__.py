"""Durable jobs, on DBOS: SQLite for one server, PostgreSQL for several processes."""
