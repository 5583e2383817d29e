"""The types that models, filters and optimisers share."""
