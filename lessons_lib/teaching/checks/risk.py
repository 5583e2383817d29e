"""The checks of lesson 36."""

from lessons_lib.teaching.exercise import Check

tail_shortfall = Check(
    lambda var, threshold, shape, scale: (var + scale - shape * threshold) / (1 - shape),
    [(3.0, 1.0, 0.5, 2.0), (2.6, 1.2, 0.1, 0.6), (2.0, 1.5, -0.2, 0.7)],
    {
        "That is the mean excess over the VaR. Add the VaR itself.": (
            lambda var, threshold, shape, scale: (scale + shape * (var - threshold)) / (1 - shape)
        ),
        "At the VaR, the scale has grown by the shape times (var - threshold).": (
            lambda var, threshold, shape, scale: var + scale / (1 - shape)
        ),
    },
)
