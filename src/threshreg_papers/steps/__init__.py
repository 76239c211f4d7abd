"""One module for each Snakemake rule. Its `run` loads, calls one function, and saves."""
