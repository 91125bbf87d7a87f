"""Mass effects at the points, and in the form, that a user asks for."""
