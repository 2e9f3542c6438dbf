"""Schemathesis, against a server of ours and its own description."""

import subprocess
import sys
import tempfile
from pathlib import Path

# Repeated ids or a missing cost fit the schema, and are rightly refused.
_SETTINGS = """\
[checks.positive_data_acceptance]
expected-statuses = ["2xx", "404", "409", "413", "422"]
"""


def schemathesis(server, *options, network=None):
    """It could not guess the id of a stored ``network``."""
    known = f'[parameters]\n"path.id" = "{network}"\n' if network else ""
    server.client.get("/openapi.json")  # The first takes a while, and it waits only ten seconds.
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
    command += ["--seed=1", "--suppress-health-check=all", "--request-timeout=300", *options]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "schemathesis.toml").write_text(_SETTINGS + known)
        return subprocess.run(command, cwd=folder, capture_output=True, text=True)
