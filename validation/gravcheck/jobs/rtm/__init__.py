"""The field of the residual terrain."""
