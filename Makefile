# Each target sets up its own virtual environment in .venv the first time.
PYTHON ?= python3
BIN := .venv/bin
# Bytecode is kept, since the tests start many processes. With worksteal, neighbouring tests stay
# in one worker and share their runs, and the workers begin far apart, on different kernels.
PYTEST := PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal -rfEs

.PHONY: demo test validate lint docs pictures benchmark accuracy clean

demo: .venv/installed
	$(BIN)/kinetochore-abm run ptk1 -o output/ptk1.h5 --set run.record_tips=true --overwrite
	$(BIN)/kinetochore-abm report output/ptk1.h5 -o output/ptk1.html --overwrite

test: .venv/installed-dev
	$(PYTEST)

validate: .venv/installed-dev
	$(PYTEST) -m validation

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python docs/scripts/check_docstrings.py

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

pictures: .venv/installed
	$(BIN)/python docs/scripts/examples.py
	$(BIN)/python docs/scripts/labelled_trace.py

# These two need a C compiler, for the published algorithm.
benchmark: .venv/installed
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/whole_cell.py

accuracy: .venv/installed
	$(BIN)/python benchmarks/accuracy.py

clean:
	rm -rf .venv build dist output site *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: setup.cfg pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: setup.cfg pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/installed
