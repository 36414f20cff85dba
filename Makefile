PYTHON ?= python3
BIN := .venv/bin
# pip leaves an editable install without bytecode, which Python may be set never to write.
COMPILE := $(BIN)/python -m compileall -q dlb_plugins problems operators algorithms comparisons
# The development tools are installed without bytecode, since most of their modules are never used.
unexport PYTHONDONTWRITEBYTECODE
# What test-lowest runs, as arguments of pytest.
TESTS ?= tests
INSTALL_LOWEST := .venv/lowest/bin/pip install --quiet --constraint .venv/lowest/constraints.txt

.PHONY: demo test test-lowest lint docs clean

demo: .venv/installed
	$(BIN)/dlb solve pen-lamp --algorithm pimbo --evaluations 5000 --out demo/line
	$(BIN)/dlb compare pen-lamp --runs 10 --evaluations 3000 --out demo/study \
		--algorithm pimbo --algorithm nsga2 --algorithm nsga3 --algorithm moead

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal

# Each dependency at the lowest version that pyproject.toml allows, in an environment of its own.
# NiaPy comes without its requirements, which are higher than ours and would hide them.
test-lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	$(PYTHON) .ci/lowest_versions.py > .venv/lowest/constraints.txt
	$(INSTALL_LOWEST) --editable '.[exact,cluster,pandas,tune]' hatchling hypothesis playwright pytest pytest-xdist
	$(INSTALL_LOWEST) --no-deps niapy
	NUMBA_CACHE_DIR=$(CURDIR)/.venv/lowest/cache .venv/lowest/bin/pytest -n auto --dist worksteal $(TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/check_docstrings.py

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict
	@echo "The manual begins at site/index.html"

clean:
	rm -rf .venv demo site

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	$(COMPILE)
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	$(COMPILE)
	touch $@ .venv/installed
