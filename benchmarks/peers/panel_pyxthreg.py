"""Usage: python panel_pyxthreg.py DATA.csv FIXED... Prints pyxthreg's least time, loss and grid."""

import contextlib
import io
import json
import sys
import time

try:
    import pandas as pd
    from pyxthreg import ThresholdPanel
except ImportError:
    sys.exit(3)

data, times = pd.read_csv(sys.argv[1], float_precision="round_trip"), []
for _ in range(4):
    started = time.process_time()
    model = ThresholdPanel(
        data, "investment", "lag_cash_flow", "lag_debt", sys.argv[2:], "firm", "year"
    )
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        found = model.fit(thnum=1, trim=0.01, grid=400, bs=300, n_jobs=1).results
    times.append(time.process_time() - started)
loss, grid = float(found["ssrs"][-1]), found["grid"].tolist()
print(json.dumps({"seconds": min(times), "loss": loss, "grid": grid}))
