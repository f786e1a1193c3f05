"""What all nodes share: start-up, parameters, the executor and diagnostics."""
