"""Short ways to the parts of a model that a search uses, for series of variance 1."""

from lessons_lib.core.constraints import make_region
from lessons_lib.data.sample import as_sample
from lessons_lib.estimation.accelerators import accelerator_of


def region_of(model):
    return make_region(model.parameters, model.constraints)


def starts_of(model, z):
    accelerated = accelerator_of(model).starts
    return accelerated(model, as_sample(z)).points if accelerated else model.starts(as_sample(z))


def shortcut_of(model, z):
    shortcut = accelerator_of(model).shortcut
    return shortcut(model, as_sample(z)) if shortcut else None


def plain_likelihood(model, y):
    return model.build_likelihood(as_sample(y))


def variances(model, theta, y):
    return model.run(theta, as_sample(y))[0].variance
