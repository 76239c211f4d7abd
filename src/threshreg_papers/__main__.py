"""`python -m threshreg_papers JOB OUTPUT...`: what each Snakemake rule runs.

JOB is JSON: `step` names a module in `steps`, and the other keys are its keyword arguments.
"""

import atexit
import ctypes
import gc
import json
import sys
from importlib import import_module
from pathlib import Path

from threshreg._core.errors import InputError
from threshreg_papers.errors import PipelineError


def keep_freed_memory() -> None:
    """Ask glibc to hold on to 32 MB, or each replication faults its arrays' pages in afresh."""
    top_pad = -2
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(top_pad, 32 * 2**20)


def main(job: str, *outputs: str) -> int:
    keep_freed_memory()
    arguments = json.loads(job)
    # The libraries' objects live until the job ends; collecting among them only costs time.
    gc.disable()
    run = import_module(f"threshreg_papers.steps.{arguments.pop('step')}").run
    gc.freeze()
    gc.enable()
    try:
        run(*map(Path, outputs), **arguments)
    except (PipelineError, InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    atexit.register(gc.freeze)  # every output is closed by then, and tidying up is slow
    sys.exit(main(*sys.argv[1:]))
