"""The shape of the library: what its files import, and how much its main classes show."""

import inspect
import re

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import lessons_lib as ll


def test_no_circle_of_imports_joins_more_than_two_files():
    """Imports inside functions count, and so do those that only a type checker makes."""
    grimp = pytest.importorskip("grimp")
    graph = grimp.build_graph("lessons_lib", cache_dir=None)
    names = sorted(graph.modules)
    links = [
        [other in graph.find_modules_directly_imported_by(n) for other in names] for n in names
    ]
    groups = {}
    for name, group in zip(
        names, connected_components(np.array(links), connection="strong")[1], strict=True
    ):
        groups.setdefault(group, []).append(name)
    assert len(names) > 200
    assert [group for group in groups.values() if len(group) > 2] == []


@pytest.mark.parametrize(("thing", "most"), [(ll.Model, 18), (ll.GARCH(), 45)])
def test_a_model_has_few_public_members(thing, most):
    assert len([name for name in dir(thing) if not name.startswith("_")]) <= most


@pytest.mark.parametrize("model", [ll.GARCH, ll.GJR, ll.EGARCH, ll.SV])
def test_a_models_source_shows_no_search_heuristics_or_kernels(model):
    assert not re.search("pilot|kernel|lanes|shortcut|threshold", inspect.getsource(model))
