"""The benchmarks, with their baselines and their fixture nodes."""
