"""Regression kinks by least squares: Hansen (2017)."""
