"""Studies: one factor of a job is varied, and the change tabulated."""
