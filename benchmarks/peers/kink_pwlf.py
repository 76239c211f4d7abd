"""Usage: python kink_pwlf.py DATA.csv. Prints pwlf's least time and its loss."""

import json
import sys
import time

import numpy as np

try:
    import pwlf
except ImportError:
    sys.exit(3)

y, x, _ = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
times = []
for _ in range(3):
    started = time.process_time()
    model = pwlf.PiecewiseLinFit(x, y, seed=1)
    model.fit(2)
    times.append(time.process_time() - started)
print(json.dumps({"seconds": min(times), "loss": float(model.ssr)}))
