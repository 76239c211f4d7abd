"""Jumps with instruments: Yu and Phillips (2016), section 3.2, and Caner and Hansen (2004)."""
