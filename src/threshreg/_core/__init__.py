"""What all six models share: input, options, search, covariance, bootstrap and results."""
