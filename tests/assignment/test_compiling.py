import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

CALLER = """
from callee import part
from tndp.assignment.compiled import kernel

@kernel
def whole(x):
    return part(x) + 1

print(whole(1), sum(whole.stats.cache_hits.values()))
"""
CALLEE = "from tndp.assignment.compiled import inner\n\n@inner\ndef part(x):\n    return x * {}\n"


def start(script, **environment):
    return subprocess.Popen(
        [sys.executable, "-B", *script], env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


@pytest.fixture
def program(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src/caller.py").write_text(CALLER)
    (tmp_path / "src/callee.py").write_text(CALLEE.format(10))
    cache = str(tmp_path / "cache")
    return lambda **other: start([tmp_path / "src/caller.py"], **{"NUMBA_CACHE_DIR": cache} | other)


def test_cache_survives_a_crowd_damage_and_an_edited_callee(program, tmp_path):
    crowd = [program() for _ in range(4)]
    assert sorted(process.communicate()[0] for process in crowd) == ["11 0\n"] + ["11 1\n"] * 3
    for file in (tmp_path / "cache").rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert program().communicate()[0] == "11 0\n"
    (tmp_path / "src/callee.py").write_text(CALLEE.format(20))
    assert program().communicate()[0] == "21 0\n"
    # So the install folder may be read-only.
    assert sorted(file.name for file in (tmp_path / "src").iterdir()) == ["callee.py", "caller.py"]


def test_cache_finds_a_place_when_the_usual_ones_are_closed(program, tmp_path):
    closed = str(tmp_path / "src/caller.py")
    places = {"NUMBA_CACHE_DIR": closed, "XDG_CACHE_HOME": closed, "HOME": closed, "TMPDIR": str(tmp_path)}
    assert [program(**places).communicate()[0] for _ in range(2)] == ["11 0\n", "11 1\n"]


SCORE = """
from small_cities import random_city
import tndp
from tndp.assignment import tiling
from tndp.measures.evaluator import Evaluator
for tiling.TILE_NODES in (300, 64):
    city = random_city(1, 130, nodes=300, lines=80)
    print(tndp.evaluate(city).terms, Evaluator(city, tndp.Config().model).solver._number.tolist())
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="compiles for x86 processors")
def test_every_term_has_the_same_bits_on_any_processor():
    # NumPy picks its sorts and sums by the processor too.
    numpy = "NPY_DISABLE_CPU_FEATURES"
    targets = [
        {},
        {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma", numpy: "X86_V4 AVX512_ICL"},
        {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", numpy: "X86_V3 X86_V4 AVX512_ICL"},
    ]
    runs = [start(["-c", SCORE], PYTHONPATH=str(Path(__file__).parents[1]), **target) for target in targets]
    here, avx2, generic = (run.communicate()[0] for run in runs)
    assert here.count("objective=") == 2
    assert here == avx2 == generic
