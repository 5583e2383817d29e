"""The search for a peak: its problem, its region, and two kinds of optimiser."""
