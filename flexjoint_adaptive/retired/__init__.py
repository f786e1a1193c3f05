"""Released modules that the package no longer uses. They stay for programs that import them."""
