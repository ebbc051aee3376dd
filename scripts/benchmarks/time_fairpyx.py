"""Run by fairpyx's own interpreter: prints an algorithm's median time, and its allocation."""

import importlib
import json
import statistics
import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "xcheck" / "subjects"))
allocate = importlib.import_module("guest.fairpyx_adapter").fairpyx_allocator(sys.argv[2])
instance, times = json.loads(Path(sys.argv[1]).read_text()), []
for _ in range(int(sys.argv[3])):
    started = time.perf_counter()
    allocation = allocate(instance)
    times.append(time.perf_counter() - started)
print(json.dumps([statistics.median(times), allocation]))
