"""The reference is made from the docstrings, so each public one must be whole, and its examples must run."""

import doctest
import inspect
import re

import numpy as np
import pandas as pd
import pytest

import sglsp_core as sg

PUBLIC = {name: getattr(sg, name) for name in sg.__all__}
MEMBERS = {
    f"{owner}.{name}": member
    for owner, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for name, member in vars(kind).items()
    if not name.startswith("_") and name not in getattr(kind, "__annotations__", ())
}
METHODS = {name: member for name, member in MEMBERS.items() if inspect.isfunction(member)}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)} | METHODS


def section(value, heading):
    found = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", inspect.getdoc(value), re.DOTALL | re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_its_arguments_and_its_result_under_a_readable_signature(name):
    function, signature = FUNCTIONS[name], inspect.signature(FUNCTIONS[name])
    explained = re.findall(
        r"\w+", " ".join(re.findall(r"^(\S.*?)(?: :|$)", section(function, "Parameters"), re.MULTILINE))
    )
    assert set(explained) == set(signature.parameters) - {"self"}
    assert section(function, "Returns") and len(str(signature)) < 300


@pytest.mark.parametrize("name", PUBLIC | MEMBERS)
def test_examples_are_there_and_run(name, tmp_path, monkeypatch):
    value = (PUBLIC | MEMBERS)[name]
    assert value.__doc__ and (">>>" in section(value, "Examples") or name not in PUBLIC | METHODS)
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(value.__doc__, {"sg": sg, "np": np, "pd": pd}, name, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test).failed


@pytest.mark.parametrize("name", ["fit", "stability", "simulate_var", "simulate_two_sided"])
def test_what_comes_from_a_paper_cites_it(name):
    assert re.search(r"\b(19|20)\d\d\b", section(PUBLIC[name], "References"))
