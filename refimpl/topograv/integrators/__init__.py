"""From layers and points to fields, in the space domain."""
