"""From gravity data to the geoid."""
