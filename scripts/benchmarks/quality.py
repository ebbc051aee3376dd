"""Figures that have no baseline."""

import subprocess
import sys
import time
from collections.abc import Iterator
from statistics import mean, median

import psutil
from numpy.random import default_rng

import xcheck
from benchmarks.measuring import against, timed
from benchmarks.throughput import ROUND_ROBIN
from xcheck.allocators.registry import run_built_in
from xcheck.campaigns.claims.paper_steps import mwis_calls, paper_bound
from xcheck.families import bulk
from xcheck.families.family import Family

MINUTES = 10


def welfare_ratio() -> Iterator[str]:
    """The allocator's welfare over the best of any EF1-CC+ allocation, where that is not 0."""
    small = {"students": "2..4", "courses": "3..7", "cap": "1..4", "seats": "1..2"}
    every = ("interval", "weekly", "any")
    for names, graphs in ((("general", "high-welfare"), every), (("greedy",), ("interval",))):
        ratios = {name: [] for name in names}
        for graph in graphs:
            family = Family().suited_to(names[0]).having({**small, "graph": graph})
            for instance in _fuzzed(family, 1_000):
                best = xcheck.search(instance, maximize="welfare", engine="cpsat")
                assert best.verdict is xcheck.Verdict.EXISTS
                for name in names if best.welfare else ():
                    ratios[name].append(xcheck.allocate(instance, name).welfare / best.welfare)
        for name, own in ratios.items():
            yield f"{name}, {len(own):,} instances: mean {mean(own):.3f}, worst {min(own):.3f}"
            if name == "high-welfare":
                yield against("mean", mean(own), 0.98)


def mwis_call_ratio() -> Iterator[str]:
    """The pseudocode's MWIS calls over n * m * sum of u, where that is not 0."""
    ratios = []
    for instance in _fuzzed(Family().suited_to("greedy").having({"seats": "1..3"}), 50_000):
        run_built_in("greedy", instance, trace=(trace := []))
        if paper_bound(instance):
            ratios.append(mwis_calls(instance, trace) / paper_bound(instance))
    yield f"{len(ratios):,} instances: median {median(ratios):.4f}, greatest {max(ratios):.2f}"


def search_time() -> Iterator[str]:
    times = []
    for seed in range(20):
        instance = xcheck.generate(seed, students=6, courses=24)
        seconds, result = timed(lambda: xcheck.search(instance, maximize="welfare"))  # noqa: B023
        assert result.verdict is xcheck.Verdict.EXISTS
        times.append(seconds)
    yield f"best welfare, 6 by 24: median {median(times):.1f} s, worst {max(times):.1f} s"


def memory() -> Iterator[str]:
    """Two runs side by side, each with all of its child processes."""
    fuzz = [sys.executable, "-m", "xcheck", "fuzz", "--time", str(60 * MINUTES + 5)]
    outside = ["--allocator", f"{ROUND_ROBIN}:allocate", "--graph", "none"]
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    runs = {
        "cross-check": psutil.Popen(fuzz, **quiet),
        "outside": psutil.Popen(fuzz + outside, **quiet),
    }
    sizes = {name: [] for name in runs}
    for _ in range(MINUTES):
        time.sleep(60)
        for name, run in runs.items():
            sizes[name].append(sum(map(_megabytes, [run, *run.children(recursive=True)])))
    for name, run in runs.items():
        verdict = run.communicate()[0].splitlines()[-1]
        yield f"{name}, MB after each minute: {' '.join(f'{size:.0f}' for size in sizes[name])}"
        yield f"  {verdict}"


def _megabytes(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / 2**20
    except psutil.NoSuchProcess:
        return 0


def _fuzzed(family: Family, count: int) -> list[xcheck.Instance]:
    rng = default_rng(1)
    return [instance for _ in range(count // 10) for instance in bulk.draw(family, 10, rng)]
