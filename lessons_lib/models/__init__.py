"""The models, one equation in each file. `model` has what they share, and `fit` their result."""
