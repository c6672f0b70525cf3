"""The Cortex-M check catches what the firmware may not use."""

import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "cortex_m.sh"


def check(folder, source):
    (folder / "part.c").write_text(f"#include <stddef.h>\n#include <stdint.h>\n{source}\n")
    return subprocess.run([SCRIPT, "out", "part.c"], cwd=folder, capture_output=True, text=True, check=False)


def test_floats_constants_and_long_integers_pass(tmp_path):
    result = check(
        tmp_path,
        """const float gains[] = {1.5F, 2.5F};
        float scale(float x, int i) { return __builtin_sqrtf(x) / gains[i]; }
        int64_t divide(int64_t a, int64_t b) { return a / b; }
        void copy(void *to, const void *from, size_t size) { __builtin_memcpy(to, from, size); }""",
    )
    assert result.returncode == 0, result.stderr
    assert "firmware.elf" in result.stdout


@pytest.mark.parametrize(
    ("source", "finding"),
    [
        ("void *malloc(size_t); void *take(void) { return malloc(4); }", "part.o: heap: malloc"),
        ("int total;", "part.o: mutable global: total"),
        ("int gain = 3;", "part.o: mutable global: gain"),
        ("int count(void) { static int calls; return ++calls; }", "part.o: mutable global: calls"),
        ("float tenth(float x) { return (float)(x * 0.1); }", "part.o: double arithmetic: __aeabi_dmul"),
        ("int64_t whole(float x) { return (int64_t)x; }", "double arithmetic"),
        ("int rand(void); int roll(void) { return rand(); }", "part.o: C library: rand"),
    ],
)
def test_a_forbidden_use_fails_and_is_named(tmp_path, source, finding):
    result = check(tmp_path, source)
    assert result.returncode == 1
    assert finding in result.stderr
