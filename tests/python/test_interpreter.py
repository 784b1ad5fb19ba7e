"""The engine shares a process with Python and its other libraries, and must leave both sound."""

import os
import subprocess
import sys
from pathlib import Path

import incell
import pytest

PREFIX = Path(incell._engine.__file__).parent

ADVECTION = """
#include <incell/abi.h>

static int32_t matrix(void* model, const double* u, double* a) {
  a[0] = SPEED;
  return INCELL_OK;
}

const IncellPlugin* incell_plugin(void) {
  static const IncellVariable u = {"u"};
  static const IncellPlugin plugin = {
      .version = INCELL_ABI_VERSION, .size = sizeof plugin, .name = "advection",
      .unknown_count = 1, .variable_count = 1, .variables = &u, .matrix = matrix};
  return &plugin;
}
"""


def advection(speed, *link_options):
    Path("advection.c").write_text(ADVECTION)
    compile_options = ["-c", "-fPIC", f"-DSPEED={speed}", f"-I{PREFIX / 'include'}"]
    subprocess.run(["cc", *compile_options, "advection.c"], check=True)
    subprocess.run(["cc", "-shared", *link_options, "advection.o", "-oadvection.so"], check=True)
    return {"name": "advection", "library": "advection.so"}


def in_new_python(script, **environment):
    """What the script prints."""
    command = [sys.executable, "-c", script]
    ended = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=60
    )
    assert ended.returncode == 0, ended.stderr
    return ended.stdout.strip()


def test_a_rebuilt_plugin_runs_its_new_code_while_a_result_holds_the_old():
    held = [incell.riemann(advection(speed), {"u": 0}, {"u": 1}) for speed in (1, 2, 3)]
    assert [one.waves["left_speed"][0] for one in held] == pytest.approx([1, 2, 3])


def test_a_plugin_linked_with_ofast_leaves_small_numbers_alone():
    script = f"""
import incell, sys
incell.riemann({advection(1, "-Ofast")}, dict(u=0), dict(u=1))
print(sys.float_info.min / 2 * 2 == sys.float_info.min)
"""
    assert in_new_python(script) == "True"


def test_the_loaders_message_comes_plain():
    with pytest.raises(incell.PluginError, match=r"plugin: \S+: undefined symbol: missing$"):
        incell.riemann(advection("({ extern double missing; missing; })"), {"u": 0}, {"u": 1})


def test_a_threaded_run_works_after_a_fork(dam):
    script = f"""
import incell, os, signal
def steps():
    run = incell.run("{dam}", {{"mesh.cells": 20000, "time.end": 1e-3}}, threads=2)
    return run.summary["steps"]
before = steps()
if os.fork() == 0:
    signal.alarm(10)
    os._exit(steps() != before)
print(os.wait()[1], steps() == before)
"""
    assert in_new_python(script) == "0 True"


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="there is only one core")
def test_no_thread_of_pythons_is_pinned_under_omp_proc_bind(dam):
    script = f"""
import os
from concurrent.futures import ThreadPoolExecutor
cores = os.sched_getaffinity(0)
import incell
def keeps_cores():
    incell.run("{dam}", {{"mesh.cells": 20000, "time.end": 1e-3}}, threads=2)
    return os.sched_getaffinity(0) == cores
print(keeps_cores(), ThreadPoolExecutor().submit(keeps_cores).result())
"""
    assert in_new_python(script, OMP_PROC_BIND="true") == "True True"


def test_only_the_c_interface_of_muparser_is_used():
    """Its versions share a soname and not their classes, and conda's Python loads its own."""
    command = ["nm", "--dynamic", "--demangle", "--undefined-only", PREFIX / "lib/libincell.so"]
    symbols = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert "mu::" not in symbols
    assert "mupEval" in symbols


def test_formulas_do_not_depend_on_the_locale(tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "comma"], check=True)
    script = """
import incell, locale
problem = {
    "model": "shallow-water",
    "mesh": dict(x_min=0, x_max=1, cells=16),
    "initial": {"states": [dict(h="x < 0.3 ? 2.5 : 1.25", u=0, b=0)]},
    "boundary": {"left": dict(q="t > 0.017 ? 0.5 : 0")},
    "time": {"end": 0.05},
}
plain = incell.run(problem)
locale.setlocale(locale.LC_NUMERIC, "comma")
print(locale.localeconv()["decimal_point"], incell.run(problem).data.equals(plain.data))
"""
    assert in_new_python(script, LOCPATH=str(tmp_path)) == ", True"
