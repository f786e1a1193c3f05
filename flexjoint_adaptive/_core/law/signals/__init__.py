"""The samples that the law reads, and their recent past."""
