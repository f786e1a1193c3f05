"""The machines that people own, each beside direct."""
