"""The composite law: it learns spring, friction and servo from prediction error."""
