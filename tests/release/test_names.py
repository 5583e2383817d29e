"""Every released name, argument, member, command and flag is still there."""

import dataclasses
import inspect
from importlib import import_module
from importlib.metadata import entry_points

import pytest
from release import names, records

import lessons_lib as ll
from lessons_lib.studies import commodity

NAMES, COMMANDS = records.read("names"), records.read("commands")


def assert_takes_the_same(now, released, what):
    """Only keyword-only arguments with a default may be added, and their order is free."""

    def settled(arguments):
        by_keyword = {argument for argument in arguments if argument.startswith("*,")}
        added = {argument for argument in by_keyword - set(released) if "=" in argument}
        return [
            argument for argument in arguments if argument not in by_keyword
        ], by_keyword - added

    assert settled(now) == settled(released), what


@pytest.mark.parametrize("path", NAMES)
def test_a_name_keeps_its_places_its_arguments_and_its_members(path):
    released, now = NAMES[path], names.describe(path)
    package, _, name = path.rpartition(".")
    assert names.find(f"{released['home']}.{name}") is names.find(path)
    assert package not in names.PACKAGES or name in import_module(package).__all__
    assert now.get("value") == released.get("value")
    assert_takes_the_same(now.get("arguments", []), released.get("arguments", []), name)
    assert set(released.get("attributes", [])) <= set(now.get("attributes", []))
    for method, arguments in released.get("methods", {}).items():
        assert method in now["methods"]
        assert_takes_the_same(now["methods"][method], arguments, method)


def test_instances_keep_their_attributes(sp500):
    fit = ll.GARCH().fit(sp500)
    study = commodity.Study(ll.load_dataset("commodities")["sugar_world"][-84:])
    fuzzy = ll.FuzzyGARCH(rules=1).filter({"omega1": 0.1, "alpha1": 0.1, "beta1": 0.8}, sp500)
    hidden = ll.SV().filter({"level": 0.0, "phi": 0.9, "sigma": 0.3}, sp500)
    made = [fit, fit.sample, fuzzy, hidden, study, study.published, study.sound]
    instances = {type(instance): instance for instance in made}
    instances[ll.StateSpace] = ll.StateSpace(0.9, 1.0, 1.0, 1.0)
    missing = []
    for path, released in NAMES.items():
        kind = names.find(path)
        if not inspect.isclass(kind) or inspect.isabstract(kind):
            continue
        if all("=" in argument for argument in released["arguments"]):
            instances[kind] = kind()
        if kind in instances:
            there = dir(instances[kind])
            missing += [f"{path}.{name}" for name in released["attributes"] if name not in there]
    assert missing == []


def test_models_can_still_be_copied_with_an_option_changed():
    assert dataclasses.replace(ll.GARCH(2, 1), dist="t") == ll.GARCH(2, 1, dist="t")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_arguments_and_flags(command):
    released, now = COMMANDS[command], names.all_commands()[command]
    assert len(now["positional"]) == len(released["positional"])
    pairs = list(zip(now["positional"], released["positional"], strict=True))
    pairs += [(now["flags"][flag], takes) for flag, takes in released["flags"].items()]
    for today, before in pairs:  # there may be more choices
        assert {**today, "choices": before["choices"]} == before
        assert set(before["choices"]) <= set(today["choices"])
    added = now["flags"].keys() - released["flags"].keys()
    assert [flag for flag in added if now["flags"][flag]["required"]] == []


def test_the_lessons_command_is_installed():
    (script,) = entry_points(group="console_scripts", name="lessons")
    assert script.load() is import_module(names.COMMANDS["lessons"]).main
