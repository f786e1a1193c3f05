"""What an arm can do with its tool: aim, press, carry and be guided."""
