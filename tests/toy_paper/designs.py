import os
import time
from pathlib import Path


def sample_mean(rng, *, n, centre):
    """The tests hold a job still by making the file that they wait on."""
    hold = Path("hold")
    if hold.exists() and str(rng.bit_generator.seed_seq.spawn_key[-1]) == hold.read_text():
        Path("held").write_text(os.environ.get("SLURM_JOB_ID", ""))
        for _ in range(1200):
            time.sleep(0.1 * hold.exists())
    if centre < 0 and rng.random() < 0.5:
        raise ArithmeticError("unlucky sample")
    return {"mean": rng.normal(centre, size=n).mean(), "seconds_drawing": time.time()}
