"""Text as people and programs write it: encodings, tables, headings and numbers."""
