"""Round trips, CPU and memory, beside a node that only echoes."""
