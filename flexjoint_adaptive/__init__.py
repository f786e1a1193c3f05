"""Adaptive link tracking for flexible joints with position-controlled motors."""
