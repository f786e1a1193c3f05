"""The `flexjoint benchmark` commands."""
