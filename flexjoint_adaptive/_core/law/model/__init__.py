"""What the law believes of servos, springs and loads."""
