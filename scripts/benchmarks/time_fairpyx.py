"""Run by fairpyx's own interpreter: prints an algorithm's median time, and its allocation."""

import json
import runpy
import statistics
import sys
import time
from pathlib import Path

adapter = Path(__file__).parents[2] / "xcheck" / "subjects" / "guest" / "fairpyx_adapter.py"
allocate = runpy.run_path(str(adapter))["fairpyx_allocator"](sys.argv[2])
instance, times = json.loads(Path(sys.argv[1]).read_text()), []
for _ in range(int(sys.argv[3])):
    started = time.perf_counter()
    allocation = allocate(instance)
    times.append(time.perf_counter() - started)
print(json.dumps([statistics.median(times), allocation]))
