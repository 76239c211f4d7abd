"""What the notebooks read, and their export as HTML."""
