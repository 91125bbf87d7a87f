"""What a run leaves behind: results, baselines, histories and leaderboards."""
