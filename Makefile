PYTHON ?= python3

.PHONY: demo test lint

demo: .venv/installed
	.venv/bin/outlast analyze examples/pumping-station/station.yaml --report report.html

test: .venv/installed-dev
	.venv/bin/python -m pytest -q -n auto

lint: .venv/installed-dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	.venv/bin/python -m pip install -q -e .
	touch $@

.venv/installed-dev: pyproject.toml | .venv/pyvenv.cfg
	.venv/bin/python -m pip install -q -e ".[dev]"
	touch $@
