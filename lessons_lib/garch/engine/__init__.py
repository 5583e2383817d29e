"""What every GARCH-type model runs on: the mean equation, and the one loop."""
