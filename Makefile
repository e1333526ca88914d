PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
KERNELS := $(wildcard floorcycle/engines/*.py floorcycle/buffering/*.py floorcycle/risk/*.py)

.PHONY: demo test lint

demo: .venv/.installed .venv/.kernels
	$(BIN)/floorcycle run data/wuhan --replay

test: .venv/.installed-test .venv/.kernels
	$(BIN)/floorcycle compile
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[test,$*]'
	@touch $@ .venv/.installed .venv/.installed-test

# Numba does not notice when a compiled function calls into a file that has changed.
.venv/.kernels: $(KERNELS) | $(BIN)/python
	@find floorcycle -name '*.nb[ic]' -delete
	@touch $@
