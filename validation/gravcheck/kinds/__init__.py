"""A place for your own kinds of case: ``kind = "my-kind"`` names ``my_kind.KIND`` here."""
