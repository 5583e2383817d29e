"""Series and regressors: checking them, reading them from files, and saving tables."""
