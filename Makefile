PYTHON ?= python3
BIN := .venv/bin
LOWEST := PYTHONPATH=$(CURDIR)/.venv/lowest $(BIN)/python
INSTALL := $(PYTHON) .ci/install.py

.PHONY: demo test test-lowest lint compile wheel

demo: .venv/.installed
	$(BIN)/floorcycle run data/hongkong --replay

test: compile
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --durations 10

# The service's tests once more, on the lowest Prefect. For time, it leaves out Dask, the web pages and the signals.
test-lowest: compile .venv/lowest
	$(LOWEST) -m pip check
	$(LOWEST) -m pytest tests/service tests/tasks tests/web/test_messages.py \
		-k "not (test_web_ or dask or kill_9 or ctrl_c or two_first_starts or loss_of_reported or holds_up_no_other)"

compile: .venv/.installed-test
	$(BIN)/floorcycle compile

wheel: .venv/.installed-lint
	.ci/try-wheel

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/lowest: .ci/lowest.txt .venv/.installed-test
	rm -rf $@
	$(BIN)/python -m pip install --quiet --no-deps --target $@ --requirement $<

.venv/.installed: pyproject.toml constraints.txt
	$(INSTALL)
	@touch $@

.venv/.installed-ci: pyproject.toml constraints.txt
	$(INSTALL) test lint mpxj
	@touch $@ .venv/.installed .venv/.installed-test .venv/.installed-lint

.venv/.installed-%: pyproject.toml constraints.txt
	$(INSTALL) test $*
	@touch $@ .venv/.installed .venv/.installed-test
