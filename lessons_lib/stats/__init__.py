"""Statistical tests and intervals, for a series and for a fit."""
