"""The scorecard, and the pages that show it. Only this package compares with the papers."""
