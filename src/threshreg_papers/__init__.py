"""The replication: datasets, simulations, exhibits and the scorecard. Run by Snakemake."""
