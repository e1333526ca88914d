PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# pip leaves an editable install uncompiled, which slows every start where Python may not write bytecode.
BYTECODE := @$(BIN)/python -m compileall -q floorcycle config flows schemas tasks

.PHONY: demo test lint compile wheel

demo: .venv/.installed
	$(BIN)/floorcycle run data/hongkong --replay

test: compile
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --durations 10

compile: .venv/.installed-test
	$(BIN)/floorcycle compile

wheel: .venv/.installed-lint
	.ci/try-wheel

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	$(BYTECODE)
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[test,$*]'
	$(BYTECODE)
	@touch $@ .venv/.installed .venv/.installed-test
