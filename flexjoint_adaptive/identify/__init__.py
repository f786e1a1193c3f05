"""A machine's figures from its logs, and the twin that they describe."""
