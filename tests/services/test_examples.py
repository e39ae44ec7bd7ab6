"""The example in each public function's docstring runs, and gives what it shows."""

import doctest
import inspect
import re
import shutil

import pytest

from rdt import services
from tests.helpers import ROOT, acting, write

FUNCTIONS = [name for name in services.__all__ if inspect.isfunction(getattr(services, name))]
FILES = {
    "week.csv": "serial,hours,status\nC,940,survived\nD,940,survived\n",
    "wear.csv": "serial,0 h,100 h,200 h\nA,0,1,2\nB,0,1.2,2.5\nC,0,0.8,1.5\n",
    "lives.csv": "hours,status\n410,failed\n640,failed\n820,failed\n1000,survived\n1000,survived\n",
    "pair.toml": 'structure = "series(a, b)"\n[components]\n'
    "a = {trials = 30, failures = 1}\nb = {trials = 20, failures = 0}",
    "workbook.csv": "requirement,serial,hours,status\nREQ-1,E,940,survived\n",
    "forces.csv": "value\n19.5\n20.3\n21.0\n21.7\n22.5\n",
    "details.csv": "key,lab\nDV-1,Lab 2\n",
    "products.csv": "key,unit,shape\nSEAL,cycles,2\n",
    "requirements.csv": "key,product,life,reliability,confidence\nREQ-2,PUMP,500,99%,90%\n",
}


def names_for_examples(db):
    for name, text in FILES.items():
        write(name, text)
    shutil.copy(ROOT / "examples" / "pump_skid.toml", ".")
    return {**{name: getattr(services, name) for name in FUNCTIONS}, "db": acting(db, "boss")}


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_its_example(full, name):
    example = doctest.DocTestParser().get_doctest(
        inspect.getdoc(getattr(services, name)), names_for_examples(full), name, None, 0
    )
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_of_its_arguments_is_explained(name):
    function = getattr(services, name)
    explained = services.__doc__ + inspect.getdoc(function).partition(">>>")[0]
    arguments = [each for each in inspect.signature(function).parameters.values() if each.kind is not each.VAR_KEYWORD]
    assert [each.name for each in arguments if not re.search(rf"`{each.name}[`=]", explained)] == []
