"""The geoid from gravity, a DEM and a global model."""
