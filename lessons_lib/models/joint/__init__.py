"""What the models of several series in `models.dcc` share."""
