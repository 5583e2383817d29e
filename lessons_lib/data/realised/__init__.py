"""Realised variance from intraday prices, and the checks on a realised measure."""
