"""The Monte Carlo runner that every paper shares."""
