"""Goals in, changes to the reference out."""
