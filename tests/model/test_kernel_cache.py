"""Machine code on disk is used for just as long as all that it came from is unchanged."""

import ast
import importlib
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

import equirelief
from equirelief.model import compiling, kernel_cache
from equirelief.model.kernel_cache import sources_of

KERNEL = "from equirelief.model.arrays import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
RUN = "from toy.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


def test_a_kernel_is_compiled_again_only_after_an_edit_to_what_it_imports(tmp_path):
    def value_and_hits(**files):
        for name, text in files.items():
            (toy / f"{name}.py").write_text(text)
        return subprocess.check_output([sys.executable, "-Bc", RUN], cwd=tmp_path).split()

    (toy := tmp_path / "toy").mkdir()
    assert value_and_hits(
        __init__="",
        constants="SIZE = 1",
        inner=KERNEL.format("from toy.constants import SIZE", "inner", "SIZE"),
        outer=KERNEL.format("from toy import (\n    inner,\n)", "outer", "inner.inner()"),
    ) == [b"1", b"0"]
    assert value_and_hits(unrelated="SIZE = 3") == [b"1", b"1"]
    assert value_and_hits(constants="SIZE = 2") == [b"2", b"0"]
    assert len(list(toy.rglob("*.nbc"))) == 2  # The stale ones are gone.


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, which cannot write below the given folders.

    It returns whether the kernel was found on disk.
    """

    def was_found(*read_only):
        def probe(dir):
            if any(dir.is_relative_to(tmp_path / name) for name in read_only):
                raise PermissionError
            return open_temporary(dir=dir)

        monkeypatch.setattr(tempfile, "TemporaryFile", probe)
        kernel_cache._writable_folder.cache_clear()
        sys.modules.pop("lone", None)
        seven = importlib.import_module("lone").seven
        assert seven() == 7
        return bool(seven.stats.cache_hits)

    open_temporary = tempfile.TemporaryFile
    for name in ("install", "home", "temporary"):
        (tmp_path / name).mkdir()
    (tmp_path / "install/lone.py").write_text(KERNEL.format("", "seven", "7"))
    monkeypatch.syspath_prepend(tmp_path / "install")
    monkeypatch.setattr(kernel_cache.numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(kernel_cache, "user_cache_path", lambda *_, **__: tmp_path / "home")
    monkeypatch.setattr(kernel_cache, "_CACHES", [])
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    yield was_found
    kernel_cache._writable_folder.cache_clear()


def test_kernels_that_came_with_a_read_only_install_are_used(fresh):
    assert [fresh(), fresh("install", "home", "temporary")] == [False, True]


@pytest.mark.parametrize("read_only", [["install"], ["install", "home"]])
def test_new_kernels_go_where_they_can(fresh, tmp_path, read_only):
    assert [fresh(*read_only), fresh(*read_only)] == [False, True]
    (file,) = tmp_path.rglob("*.nbc*")
    assert file.relative_to(tmp_path).parts[0] == ["home", "temporary"][len(read_only) - 1]


def test_no_kernel_is_taken_from_a_folder_that_others_can_write_in(fresh, tmp_path):
    fresh("install", "home")
    next((tmp_path / "temporary").iterdir()).chmod(0o777)
    with pytest.warns(RuntimeWarning, match="cannot be kept.*NUMBA_CACHE_DIR"):
        assert not fresh("install", "home")


def test_a_damaged_kernel_or_one_of_other_libraries_is_compiled_again(fresh, tmp_path, monkeypatch):
    fresh()
    (file,) = tmp_path.rglob("*.nbc")
    file.write_bytes(file.read_bytes()[:-9])
    assert [fresh(), fresh()] == [False, True]
    monkeypatch.setattr(kernel_cache, "_VERSIONS", ("another",))
    assert not fresh()


def test_the_clock_of_a_question_stands_still_while_a_kernel_is_fetched(fresh, monkeypatch):
    def slowly(*arguments):
        now[0] += 100
        return load(*arguments)

    now, load, heard = [0], kernel_cache.KernelCache._load, []
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(kernel_cache.KernelCache, "_load", slowly)
    with compiling.uncounted(heard.append):
        assert [fresh(), fresh(), compiling.now()] == [False, True, 0]
    assert compiling.now() == now[0] == 300
    assert heard == [compiling.Progress(0, 1), None]


def test_no_search_reads_another_clock():
    package = Path(equirelief.__file__).parent
    files = [file for name in ("solvers", "planning") for file in (package / name).rglob("*.py")]
    assert files
    assert [f.name for f in files if re.search(r"(monotonic|perf_counter)\(", f.read_text())] == []


def test_no_import_of_the_model_or_the_solvers_is_missed():
    root = Path(equirelief.__file__).parents[1]
    files = [*root.glob("equirelief/model/**/*.py"), *root.glob("equirelief/solvers/**/*.py")]
    assert files
    for file in files:
        found = sources_of(root, ".".join(file.relative_to(root).with_suffix("").parts))
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{file} has a relative import"
                source = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (source + alias.name for alias in node.names):
                    path = root.joinpath(*name.split("."))
                    homes = path.with_suffix(".py"), path.parent.with_suffix(".py")
                    if home := next(filter(Path.is_file, homes), None):
                        assert home in found, file
