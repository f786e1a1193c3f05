"""Motions to play: the paper's, and tables of angles."""
