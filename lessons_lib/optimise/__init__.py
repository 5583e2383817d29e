"""Optimisers: Newton's method and genetic algorithms. They know nothing of volatility."""
