"""The kinds of case. ``kind = "zone-parts"`` in a case file names ``zone_parts.KIND`` here."""
