"""Threshold regression with jumps: Hansen (2000), and Donayre, Eo and Morley (2014)."""
