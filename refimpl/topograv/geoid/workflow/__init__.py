"""The chain from gravity to the geoid, and the recipe and the file that steer it."""
