"""Genetic algorithms. They see points and their values, and know nothing of any model."""
