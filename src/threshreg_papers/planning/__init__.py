"""What the Snakefile needs to know: the checked config, each job, and the code it runs."""
