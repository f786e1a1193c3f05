"""Link errors on seeded qbmoves, beside tuned baselines."""
