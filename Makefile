PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(PYTHON) .ci/install.py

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

.venv/.installed: pyproject.toml constraints.txt
	$(INSTALL)
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt
	$(INSTALL) test $*
	@touch $@ .venv/.installed .venv/.installed-test
