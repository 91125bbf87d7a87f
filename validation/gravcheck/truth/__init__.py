"""Answers known without the code under test. Nothing here may import topograv."""
