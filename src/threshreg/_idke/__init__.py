"""Thresholds without instruments: Yu and Phillips's integrated difference kernel estimator."""
