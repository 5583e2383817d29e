"""``lessons analyse``: from a file to a report, by the cells of lesson 25."""
