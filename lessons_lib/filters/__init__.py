"""The loops that run a model through the data, and the states in which they end."""
