import lessons_lib as ll
from lessons_lib.stats.comparison import model_names


def test_a_name_shows_regressors_the_premium_and_fixed_values():
    options = [
        {}, {"mean_x": "a"}, {"mean_x": "b"}, {"variance_x": "a"}, {"mean_x": ["a", "b"]},
        {"in_mean": "log"}, {"in_mean": "variance"}, {"fixed": {"mu": 0}}, {"fixed": {"mu": 1}},
    ]  # fmt: skip
    assert len({ll.GARCH(**option).name for option in options}) == len(options)
    assert ll.GARCH(mean_x=list("abcd")).name == "GARCH(1,1)-X(mean: a and 3 more)"


def test_a_name_grows_only_beside_a_namesake_and_by_what_differs():
    zero, both = ll.GARCH(mean="zero"), ll.GARCH(mean="zero", presample=2.0)
    assert model_names([zero, ll.GJR()]) == ["GARCH(1,1)", "GJR(1,1)"]
    assert model_names([zero, both]) == ["GARCH(1,1)", "GARCH(1,1) [presample=2]"]
    assert model_names([both, ll.GARCH()]) == ["GARCH(1,1) [mean=zero, presample=2]", "GARCH(1,1)"]
    assert model_names([zero, zero]) == ["GARCH(1,1)", "GARCH(1,1) #2"]


def test_what_a_name_cuts_short_still_tells_models_apart():
    for models in (
        [ll.GARCH(mean_x=list("abcd")), ll.GARCH(mean_x=list("abce"))],
        [ll.GARCH(fixed={"mu": 0.1}), ll.GARCH(fixed={"mu": 0.10000001})],
        [ll.SV(likelihood="exact"), ll.SV(likelihood="exact", mean="estimated")],
    ):
        assert "#" not in "".join(model_names(models))


def test_a_regressors_name_stays_text_in_a_figure(dem_gbp):
    x = (dem_gbp.shift(1).fillna(0) > 0).astype(float).rename(r"$\oops$")
    figure = ll.GARCH(mean_x=x.name).fit(dem_gbp, x=x).plot()
    figure.canvas.draw()  # as mathematics, it would fail to parse
    assert "oops" in figure.axes[0].get_title("left") + figure.axes[0].get_title()
