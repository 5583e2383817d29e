"""From a model and a series to estimates and their standard errors."""
