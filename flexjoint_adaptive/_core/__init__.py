"""The controller itself: readings in, setpoints out. docs/architecture.md describes it."""
