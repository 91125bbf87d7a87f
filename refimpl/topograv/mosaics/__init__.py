"""Jobs on DEMs that do not fit in memory, in units of work that each read their own window."""
