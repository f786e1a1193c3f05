"""Tables and bags in, named columns out."""
