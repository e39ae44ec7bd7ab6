"""Every option by its name. Where commands word one differently, it has the words of its first declaration."""

from rdt.domain.inputs import analyses, campaigns, evidence, files, plans, products, records
from rdt.domain.inputs.input import Input

INPUTS: dict[str, Input] = {}
for _module in (products, plans, campaigns, evidence, records, analyses, files):
    for _bundle in (each for name, each in vars(_module).items() if name.isupper() and isinstance(each, dict)):
        INPUTS |= {name: each for name, each in _bundle.items() if name not in INPUTS}
