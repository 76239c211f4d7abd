"""The `threshreg` command. docs/command-line.md describes it."""
