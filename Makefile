PYTHON ?= python3
BIN := .venv/bin
# pip leaves an editable install without bytecode, which Python may be set never to write.
COMPILE := $(BIN)/python -m compileall -q dlb_plugins problems operators algorithms comparisons

.PHONY: demo test lint clean

demo: .venv/installed
	$(BIN)/dlb solve pen-lamp --algorithm pimbo --evaluations 5000 --out demo/line
	$(BIN)/dlb compare pen-lamp --runs 10 --evaluations 3000 --out demo/study \
		--algorithm pimbo --algorithm nsga2 --algorithm nsga3 --algorithm moead

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf .venv demo

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	$(COMPILE)
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(COMPILE)
	touch $@ .venv/installed
