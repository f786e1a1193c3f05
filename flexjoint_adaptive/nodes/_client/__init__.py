"""What `flexjoint move` and `flexjoint record` do with a running controller."""
