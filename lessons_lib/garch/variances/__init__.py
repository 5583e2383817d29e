"""The variance equations, one in each file."""
