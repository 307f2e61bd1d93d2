PYTHON ?= python3
BIN := .venv/bin
BIOME_VERSION := 2.6.11
BIOME_HOME := .cache/biome-$(BIOME_VERSION)
BIOME := $(BIOME_HOME)/node_modules/.bin/biome
# As in `make serve ARGS="--port 8001"` or `make test ARGS="-k production"`.
ARGS ?=

.PHONY: serve demo test lint fix-page coverage docs floors benchmark-tools constraints

serve: .venv/installed
	exec $(BIN)/paretoplan serve $(ARGS)

demo: .venv/installed
	$(BIN)/python scripts/demo.py

test: lint
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/installed-dev $(BIOME)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --error-on-warnings

# Formats the page's JavaScript, and mends what is safe to mend.
fix-page: $(BIOME)
	$(BIOME) check --write --error-on-warnings

# Python's tracer cannot see into compiled kernels, so their lines show as missed.
coverage: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m "not install" --cov --cov-report=term --cov-report=html $(ARGS)

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

floors:
	$(PYTHON) scripts/check_floors.py $(ARGS)

benchmark-tools: .venv/installed-dev
	$(BIN)/pip install --quiet -c constraints.txt -e '.[benchmarks]'

# Pins what is installed now.
constraints:
	$(BIN)/pip list --format=freeze --exclude paretoplan --exclude pip --exclude setuptools > constraints.txt

# Biome pins its own binary exactly and depends on nothing else, so it needs no lock file.
$(BIOME):
	@command -v npm >/dev/null || { echo "Linting the page needs npm, which comes with Node.js." >&2; exit 1; }
	npm install --prefix $(BIOME_HOME) --no-save --ignore-scripts --no-audit --no-fund @biomejs/biome@$(BIOME_VERSION)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ParetoPlan needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt hatch_build.py | $(BIN)/python
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt hatch_build.py | $(BIN)/python
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@ .venv/installed
