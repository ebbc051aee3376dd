"""Runs a program, and ends its output with a line of its seconds and peak memory.

A child's peak starts at its parent's size, so the parent must be this small process.
"""

import os
import sys
import time

started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(f"\n{time.perf_counter() - started} {megabytes}")
sys.exit(status != 0)
