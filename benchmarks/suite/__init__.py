"""The asv suite: time, peak memory and error of each hot kernel and whole job."""
