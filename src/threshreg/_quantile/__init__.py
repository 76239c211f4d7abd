"""Quantile regression with several kinks (Zhong, Wan and Zhang 2020)."""
