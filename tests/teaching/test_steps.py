"""The step-throughs: their player, and their algorithms against the lessons' and the library's."""

import base64
from itertools import pairwise

import numpy as np
import pytest

import lessons_lib as ll
from lessons_lib.teaching import explorers
from lessons_lib.teaching.explorers.likelihood import SERIES, surface_of
from lessons_lib.teaching.explorers.steps import breeding, genetic, kalman, newton, particles
from lessons_lib.teaching.step_through import Caption, StepThrough

pytestmark = pytest.mark.filterwarnings("error")


def counting(still=3):
    def paint(figure, step):
        figure.suptitle(f"Picture {step}")
        return Caption("Counting", f"Step {step}")

    return StepThrough("counting", paint, frames=5, still=still, height=1)


def caption(explorer):
    return explorer.caption.words.replace("~", " ")


def saved(explorer):
    return base64.b64decode(explorer._repr_mimebundle_()[0]["image/png"])


def test_the_widget_starts_at_0_and_the_notebook_keeps_the_still_or_the_frame_asked_for():
    explorer = counting()
    assert (explorer.values, caption(explorer)) == ({"step": 0}, "Step 0")
    assert saved(explorer) == counting().set(step=3).png != explorer.png
    assert saved(explorer.set(step=0)) == explorer.png
    with pytest.raises(ValueError, match="from 0 to 4, not 5"):
        counting(still=5)


def test_a_caption_is_text_and_the_notebook_keeps_that_of_its_still():
    explorer = counting()
    assert "Step 0" in explorer.widget.children[1].value
    words = explorer._repr_mimebundle_()[1]["image/png"]
    assert (words["alt"], words["caption"].endswith("Step 3")) == ("Picture 3.", True)
    assert Caption("a<b", "x~<~1").as_html().endswith("x&nbsp;&lt;&nbsp;1")


def test_the_buttons_pause_and_step_and_stop_at_the_ends():
    explorer = counting()
    play, back, forward, _, pace = explorer.widget.children[0].children[0].children
    playing = "playing" if play.has_trait("playing") else "_playing"  # in ipywidgets 7
    play.set_trait(playing, True)
    pace.value, seen = 300, []
    for button in [back, *[forward] * 5, back]:
        button.click()
        seen.append(int(caption(explorer)[-1]))
    assert seen == [0, 1, 2, 3, 4, 4, 3]
    assert (getattr(play, playing), play.interval, play.max) == (False, 300, 4)


@pytest.mark.parametrize("name", [name for name in explorers.__all__ if name.endswith("_steps")])
def test_each_frame_has_a_caption_that_fits_over_axes_that_hold_still(name):
    explorer = getattr(explorers, name)()
    limits, captions, last = set(), [], explorer.controls["step"].max
    steps = [*range(9), last]
    for step in steps:
        figure = explorer.set(step=step).figure
        limits.add(tuple((ax.get_xlim(), ax.get_ylim()) for ax in figure.axes))
        captions.append(caption(explorer))
        assert len(caption(explorer)) < 3 * 115  # three lines
    assert len(limits) == 1
    assert len(set(captions)) == len(steps)
    assert "nan" not in " ".join(captions)


def test_newtons_path_is_that_of_a_plain_climb_with_numerical_derivatives():
    y = ll.load_dataset("dem_gbp")["return_pct"].to_numpy()
    squares = (((y - y.mean()) / y.std()) ** 2).tolist()

    def loglik(point):
        (alpha, beta), h, logs = point.tolist(), 1.0, []
        if min(alpha, beta) < 0 or alpha + beta >= 1:
            return -np.inf
        for square in squares:
            logs.append(h)
            h = 1 - alpha - beta + alpha * square + beta * h
        return -0.5 * np.sum(np.log(logs) + np.divide(squares, logs))

    def slopes(function, point):
        return (
            np.array([function(point + d) - function(point - d) for d in 1e-4 * np.eye(2)]) / 2e-4
        )

    surface, point = surface_of(SERIES[0]), np.array([0.4, 0.1])
    iterations = newton.newton_iterations(surface)
    for iteration in iterations[:-1]:
        np.testing.assert_allclose(iteration.point, point, atol=1e-4)
        hessian = slopes(lambda p: slopes(loglik, p), point)
        assert np.linalg.eigvalsh(hessian).max() < 0  # so the lesson would not fall back on BHHH
        step = np.linalg.solve(-hessian, slopes(loglik, point))
        halvings = 0
        while loglik(point + step) <= loglik(point):
            step, halvings = step / 2, halvings + 1
        assert iteration.halvings == halvings
        point = point + step
    np.testing.assert_allclose([iterations[-1].point, point], [surface.top] * 2, atol=1e-4)
    assert "α + β = 1.341, which is not allowed" in caption(explorers.newton_steps().set(step=5))


def test_each_child_comes_from_the_parents_that_the_record_names():
    surface = surface_of(SERIES[1])
    run = breeding.breed(surface.heights, 30, temperature=5, mutation=0.1, seed=9)
    for now in run:
        points = breeding.decode(now.bits)
        np.testing.assert_allclose(now.values, [surface.height(point) for point in points])
        np.testing.assert_allclose(np.diff(np.log(now.chances)), np.diff(now.values) / 5, atol=1e-9)
        for row in range(0, 12, 2):
            (mother, father), cut = now.bits[now.parents[row : row + 2]].tolist(), now.cuts[row]
            children = [mother[:cut] + father[cut:], father[:cut] + mother[cut:]]
            assert now.crossed[row : row + 2].tolist() == children
    for old, new in pairwise(run):
        assert (old.mutated != new.born).any(axis=1).sum() == new.redrawn
        assert new.record == old.values.max() <= new.values.max()
        is_beaten = new.born_values.max() > new.record
        assert new.replaced == (None if is_beaten else new.born_values.argmin())
    assert any(now.redrawn for now in run)
    assert np.mean([now.crossed != now.mutated for now in run]) == pytest.approx(0.1, abs=0.015)
    assert np.mean([now.cuts < 14 for now in run]) == pytest.approx(0.7, abs=0.1)


@pytest.mark.parametrize(("temperature", "mutation"), genetic.SETTINGS.values())
def test_the_ga_climbs_as_the_librarys_does(temperature, mutation):
    surface = surface_of(SERIES[1])
    top, ours, theirs = surface.height(surface.top), [], []

    def height(x):
        return surface.height(np.array([x[0], (1 - x[0]) * x[1]]))

    for seed in range(200):
        run = breeding.breed(surface.heights, 8, temperature, mutation, seed)
        ours.append(top - run[-1].values.max())
        ga = ll.BinaryGA.paper(12, 8, mutation=mutation, temperature=temperature, seed=seed)
        theirs.append(top - height(ga.maximize(height, [(0, 0.6), (0, 1)]).x))
    error = np.hypot(np.log(ours).std(), np.log(theirs).std()) / np.sqrt(200)
    assert abs(np.log(ours).mean() - np.log(theirs).mean()) < 3 * error < 0.6


def test_the_kalman_table_is_the_librarys_filter():
    y = (12 * ll.log_returns(ll.load_dataset("us_core_cpi")["index"]))["1984":"1985"]
    run = ll.StateSpace(1, 1, 0.1, 1, initial_mean=4, initial_variance=4).run(y)
    table = kalman.kalman_table()
    for name, belief in {"prior": run.predicted, "posterior": run.filtered}.items():
        np.testing.assert_allclose(table[name], belief.mean[:24, 0])
        np.testing.assert_allclose(table[f"P_{name}"], belief.sd[:24, 0] ** 2)
    assert "7.38 − 0.474 × 3.87 = 5.54" in caption(explorers.kalman_steps().set(step=5))


def test_the_curve_behind_the_particles_is_the_exact_filters_belief():
    y, week = ll.log_returns(ll.load_dataset("us_indices")["sp500"]), particles.exact_week()
    run = ll.SV(likelihood="exact").filter(ll.SV().fit(y).params, y)
    for ours, table in [
        (week.priors[:-1], run.predicted_volatility()),
        (week.posteriors, run.filtered_volatility()),
    ]:
        exact = table["volatility"]["2007-02-22":"2007-03-02"]
        np.testing.assert_allclose(ours @ np.exp(week.nodes / 2), exact, rtol=1e-5)


def test_a_large_cloud_finds_the_exact_belief_and_a_small_one_misses_the_fall():
    week = particles.exact_week()
    exact = week.posteriors @ week.nodes
    large = [day.weights @ day.cloud for day in particles.particle_days(week, 400_000, seed=0)]
    np.testing.assert_allclose(large[:3], exact[:3], atol=0.005)
    np.testing.assert_allclose(large[3:], exact[3:], atol=0.08)
    for seed in range(21):
        days = particles.particle_days(week, particles.COUNT, seed)
        assert np.argmin([day.effective for day in days]) == 3
        assert days[3].weights @ days[3].cloud < exact[3]
