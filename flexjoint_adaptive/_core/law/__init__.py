"""The composite law: a model, its feedforward, feedback, and learning."""
