"""The one reader of data files. docs/files.md says what it accepts."""
