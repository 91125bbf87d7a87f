"""Mass effects on satellites."""
