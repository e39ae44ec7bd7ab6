PYTHON ?= python3
BIN := .venv/bin
PEERS := .venv-peers/bin

.PHONY: demo test docs pictures bench

demo: .venv/.installed
	$(BIN)/rdt demo

# The tests start many processes, which would each compile rdt again if no bytecode were kept.
# They keep every core busy, so NumPy gains nothing from threads of its own.
test: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal -rs

docs: .venv/.installed
	$(BIN)/python docs/generate_cli.py > docs/cli.md

pictures: .venv/.installed-test
	PYTHONPATH=. $(BIN)/python docs/take_pictures.py
	$(BIN)/python examples/reports/write.py

# rdt is installed as its peers are, compiled and not editable.
bench: .venv/.installed-test
	$(PYTHON) -m venv .venv-peers
	$(PEERS)/python -m pip install --quiet ".[postgres]" surpyval repyability reliability predictr pandas mpmath
	for script in peers hard_inputs scale; do MPLBACKEND=Agg $(PEERS)/python benchmarks/$$script.py || exit; done
	$(BIN)/python benchmarks/releases.py
	RDT_TEST_THOROUGH=1 $(BIN)/pytest -n auto --dist worksteal -rs

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@ .venv/.installed
