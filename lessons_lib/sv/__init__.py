"""Stochastic volatility's Bayesian sampler. The model itself is in `models.sv`."""
