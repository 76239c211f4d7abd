"""Run the named benchmarks, or all. Each is a module here with a `comparisons` generator."""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

# One thread each, for us and for the peers. It must be set before NumPy loads.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1")

known = [m.name for m in iter_modules([str(Path(__file__).parent)])]
known = [name for name in known if name not in ("__main__", "harness")]
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"no benchmark {', '.join(sorted(unknown))}; choose from {', '.join(known)}")

print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
print("| Work | Against | Ours | Theirs | Ratio | Target | Result |\n" + "|---" * 7 + "|")
for name in sys.argv[1:] or known:
    for comparison in import_module(f"benchmarks.{name}").comparisons():
        print(comparison.row(), flush=True)
