"""The `flexjoint` command."""
