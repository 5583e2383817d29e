"""The library's reference: pages that have Sphinx read each public name's docstring."""

import inspect
import pkgutil
from collections import defaultdict
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

PUBLIC = ("lessons_lib", "lessons_lib.plots", "lessons_lib.studies")
# In the order in which a reader meets them. Any other package follows, under its own name.
TITLES = {
    "data": "Data and returns",
    "stats": "Tests and diagnostics",
    "models": "Models and their fits",
    "filters": "State-space models",
    "sv": "Bayesian stochastic volatility",
    "optimise": "Newton's method and genetic algorithms",
    "core": "The parts of a model of your own",
    "report": "Tables",
    "evaluation": "Forecast evaluation",
    "studies": "Studies",
    "plots": "Plots",
    "teaching": "Your own explorers",
}
INDEX = """The library
===========

The lessons check their work against ``lessons_lib``. The examples here take each name as imported;
after ``import lessons_lib as ll``, write ``ll.GARCH`` for `~lessons_lib.GARCH`.

.. toctree::
   :maxdepth: 2

"""


def public_names() -> list[tuple[ModuleType, str]]:
    """List what the reference covers, each name with the module to import it from."""
    packages = [import_module(name) for name in PUBLIC if find_spec(name)]
    return [(package, name) for package in packages for name in _exports(package)]


def reference_pages() -> dict[str, str]:
    """Give the text of one page for each of the library's packages, by its file name."""
    entries = defaultdict(list)
    for module, name in public_names():
        thing, is_top = getattr(module, name), module.__name__ == "lessons_lib"
        if is_top and inspect.ismodule(thing):
            continue  # plots and studies have their own pages
        home = getattr(thing, "__module__", "") if is_top else module.__name__
        package = home.split(".")[1] if home.startswith("lessons_lib.") else "constants"
        entries[package].append(_entry(module, name))
    order = [name for name in TITLES if name in entries] + sorted(entries.keys() - TITLES.keys())
    pages = {"reference/index.rst": INDEX + "".join(f"   {package}\n" for package in order)}
    for package in order:
        title, home = TITLES.get(package, package.capitalize()), f"lessons_lib.{package}"
        opening = f".. automodule:: {home}\n\n" if find_spec(home) else ""
        body = "\n".join(entries[package])
        pages[f"reference/{package}.rst"] = f"{title}\n{'=' * len(title)}\n\n{opening}{body}"
    return pages


def _exports(package: ModuleType) -> list[str]:
    """Give a package's ``__all__``, or else its public modules."""
    modules = [m.name for m in pkgutil.iter_modules(package.__path__) if m.name[0] != "_"]
    names = list(getattr(package, "__all__", modules))
    for name in names:
        if not hasattr(package, name):
            import_module(f"{package.__name__}.{name}")
    return names


def _entry(module: ModuleType, name: str) -> str:
    thing = getattr(module, name)
    if inspect.ismodule(thing):
        return f"{name}\n{'-' * len(name)}\n\n.. automodule:: {thing.__name__}\n   :members:\n"
    here = f".. currentmodule:: {module.__name__}\n\n"
    if inspect.isclass(thing):
        return f"{here}.. autoclass:: {name}\n   :members:\n{_inheritance(thing)}"
    return f"{here}.. auto{'function' if callable(thing) else 'data'}:: {name}\n"


def _inheritance(kind: type) -> str:
    """Point to the public base class, in place of the members that only fill in its blanks."""
    listed = [(f"{home.__name__}.{name}", getattr(home, name)) for home, name in public_names()]
    bases = [(name, base) for base in kind.__mro__[1:] for name, thing in listed if thing is base]
    if not bases:  # what it has from the library's inner classes is documented nowhere else
        return "   :inherited-members: object, tuple, str\n"
    (name, base), (_, root) = bases[0], bases[-1]
    brief = [m for m in dir(root) if "\n" not in (getattr(vars(kind).get(m), "__doc__", "") or "")]
    return (
        f"   :inherited-members: {', '.join(one.__name__ for one in base.__mro__)}\n"
        f"   :exclude-members: {', '.join(brief)}\n\n   It has all the methods of `~{name}`.\n"
    )
