"""Many runs, to answer a question: comparisons and sweeps."""
