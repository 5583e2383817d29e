"""A fit in words and tables: its summary, its notes, and the tests of its residuals."""
