"""The kernels that the standalone program ships, compiled when it is built, for each class of processor."""

import os
import platform
import sysconfig
from pathlib import Path

from omniplanner._bundled import bundled
from omniplanner.solvers.machine_code.linking import SHIPPED, processor_features

_AVX2 = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
_AVX512 = (*_AVX2, "avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512vl")


def classes() -> dict[str, tuple[str, ...]]:
    """LLVM's name for each class of this program's architecture, with the features it needs, fastest first."""
    # On Windows `platform.machine` names the physical processor, also where that emulates the program's.
    # On macOS it names the program's, and `sysconfig` may say "universal2".
    built_for = sysconfig.get_platform()
    machine = built_for.removeprefix("win-") if built_for.startswith("win-") else platform.machine()
    if machine.lower() in ("x86_64", "amd64"):
        return {"x86-64-v4": _AVX512, "x86-64-v3": _AVX2, "x86-64": ("sse2",)}
    return {"generic": ("neon",)}  # 64-bit ARM


def runnable() -> list[str]:
    """The classes whose code this processor can run, fastest first. The plainest runs on all."""
    *faster, plainest = needs = classes()
    features = processor_features()
    return [*(name for name in faster if features.issuperset(needs[name])), plainest]


def folder() -> Path:
    """Where this processor's code is. `OMNIPLANNER_PROCESSOR` picks a slower class, so that each is checked."""
    choices, wanted = runnable(), os.environ.get("OMNIPLANNER_PROCESSOR", "")
    return bundled(SHIPPED) / (wanted if wanted in choices else choices[0])
