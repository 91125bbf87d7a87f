"""The kinds of case. ``kind = "shell-split"`` in a case file names ``shell_split.KIND`` here."""
