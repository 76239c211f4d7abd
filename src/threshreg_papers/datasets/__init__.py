"""From a source to a checked table: locate, fetch, clean. docs/data.md lists the sources."""
