"""What each task is tried on, and the mistakes that its check can name."""

from lessons_lib.teaching.tasks.specs import arch, filters, garch, genetic, likelihood, risk

SPECS = arch.SPECS | garch.SPECS | likelihood.SPECS | genetic.SPECS | filters.SPECS | risk.SPECS
