"""Describe the library's public names and commands as plain data."""

import argparse
import dataclasses
import inspect
import sys
from importlib import import_module
from unittest import mock

PACKAGES = [
    "lessons_lib",
    "lessons_lib.plots",
    "lessons_lib.studies.budget",
    "lessons_lib.studies.commodity",
    "lessons_lib.teaching.checks",
    "lessons_lib.teaching.explorers",
]
# In no `__all__`, but users' subclasses and optimisers need them.
FOR_SUBCLASSES = {
    "lessons_lib.estimation.differences": ["numerical_likelihood"],
    "lessons_lib.estimation.likelihood": ["Likelihood", "RETURNS"],
    "lessons_lib.estimation.long_run": ["LongRun"],
    "lessons_lib.estimation.parameters": ["Region", "make_region"],
    "lessons_lib.estimation.paths": ["PATHS"],
    "lessons_lib.estimation.problem": ["Optimum", "Problem"],
    "lessons_lib.estimation.shocks": ["NU", "NU_START", "draw_shocks", "log_densities"],
    "lessons_lib.estimation.units": ["Units"],
    "lessons_lib.garch.fuzzy_fit": ["FuzzyFit"],
    "lessons_lib.series.sample": ["Sample"],
    "lessons_lib.sv.fit": ["SVFit"],
}
COMMANDS = {
    "lessons": "lessons_lib.course.cli",
    "python -m lessons_lib.studies.budget": "lessons_lib.studies.budget.__main__",
}


def find(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def spelled(value):
    """Spell out plain data. Of anything else, such as a model, give only the type."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(spelled, value))}]"
    if isinstance(value, dict):
        return spelled(list(value.items()))
    plain = value is None or isinstance(value, str | int | float)
    return repr(value) if plain else f"<{type(value).__name__}>"


def arguments(function):
    """List the arguments in order. `/a` is positional-only, and `*,a` keyword-only."""
    marks = {"POSITIONAL_ONLY": "/", "VAR_POSITIONAL": "*", "KEYWORD_ONLY": "*,"}
    marks |= {"POSITIONAL_OR_KEYWORD": "", "VAR_KEYWORD": "**"}
    return [
        marks[p.kind.name] + p.name + ("" if p.default is p.empty else f"={spelled(p.default)}")
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def attributes_and_methods(thing):
    """Find the public members, but not those of `tuple`. A module's are its functions."""
    if inspect.ismodule(thing):
        functions = inspect.getmembers(thing, inspect.isfunction)
        return [], {name: arguments(f) for name, f in functions if not name.startswith("_")}
    names = set(dir(thing)) - set(dir(tuple))
    if dataclasses.is_dataclass(thing):
        names |= {field.name for field in dataclasses.fields(thing)}
    names |= set(getattr(thing, "_fields", ()))
    names = sorted(name for name in names if not name.startswith("_"))
    kind = thing if inspect.isclass(thing) else type(thing)
    found = {name: getattr(kind, name, None) for name in names}
    methods = [name for name in names if callable(found[name]) and inspect.isroutine(found[name])]
    attributes = [name for name in names if name not in methods]
    return attributes, {name: arguments(getattr(thing, name)) for name in methods}


def home(path):
    """Find the module that defines a name."""
    thing, (package, _, name) = find(path), path.rpartition(".")
    if inspect.isclass(thing) or inspect.isfunction(thing):
        return thing.__module__
    within = [module for module in sys.modules if module.startswith(f"{package}.")]
    holders = [module for module in within if vars(sys.modules[module]).get(name) is thing]
    assigned = [m for m in holders if f"\n{name} = " in inspect.getsource(sys.modules[m])]
    return assigned[0] if assigned else package


def describe(path):
    thing = find(path)
    if not callable(thing) and not inspect.ismodule(thing):
        return {"value": spelled(thing)}
    entry = {"arguments": arguments(thing)} if callable(thing) else {}
    if not inspect.isroutine(thing) and not hasattr(thing, "__wrapped__"):
        entry["attributes"], entry["methods"] = attributes_and_methods(thing)
    return entry


def all_names():
    modules = {package: import_module(package).__all__ for package in PACKAGES} | FOR_SUBCLASSES
    paths = [f"{module}.{name}" for module, names in modules.items() for name in names]
    return {path: {"home": home(path), **describe(path)} for path in paths}


def parser_of(module):
    """Stop a command as it is about to read its arguments, and take its parser."""
    stop = {"autospec": True, "side_effect": InterruptedError}
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", **stop) as parse:
        try:
            import_module(module).main([])
        except InterruptedError:
            return parse.call_args.args[0]
    raise AssertionError(f"{module}.main reads no arguments.")


def describe_command(command, parser):
    """Yield a command with its arguments and flags, and then each of its subcommands."""
    entry = {"positional": [], "flags": {}}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from describe_command(f"{command} {name}", subparser)
        elif not isinstance(action, argparse._HelpAction):
            takes = {
                "nargs": action.nargs,
                "required": action.required and action.nargs != "*",  # Pythons differ on that
                "default": str(action.default),
                "choices": list(action.choices or ()),
            }
            entry["flags"] |= dict.fromkeys(action.option_strings, takes)
            entry["positional"] += [] if action.option_strings else [takes]
    yield command, entry


def all_commands():
    return {
        name: entry
        for command, module in COMMANDS.items()
        for name, entry in describe_command(command, parser_of(module))
    }
