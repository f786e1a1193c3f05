"""qbmoves behind a pseudo-terminal. Their side of the protocol shares no code with the host's."""
