"""The model's inverse along the reference."""
