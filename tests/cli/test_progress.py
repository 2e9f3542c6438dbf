"""A command that has to compile says so, even into a log."""

import json

from equirelief import examples
from equirelief.cli import main, terminal
from equirelief.model import compiling
from equirelief.planning.solve import question
from tests.support.servers import wait_until


def test_a_first_command_is_not_silent(monkeypatch, capsys, tmp_path):
    def compile_first(*arguments):
        with compiling.paused():
            compiling.tell(lambda: compiling.Progress(3, 47))
            wait_until(lambda: "3 of 47 kernels" in capsys.readouterr().err)
            heard.append(True)
        return solve(*arguments)

    solve, heard = question.solve, []
    monkeypatch.setattr(question, "solve", compile_first)
    monkeypatch.setattr(terminal, "_SECONDS_BETWEEN_LINES", 0.01)
    (request := tmp_path / "request.json").write_text(json.dumps(examples.nepal()))
    assert (main(["solve", str(request)]), heard) == (0, [True])
