PYTHON ?= python3
BIN := .venv/bin
CUDA_VENV := .venv/cuda
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
# An editable install has none, and where Python may not write it, each process would compile the source again.
BYTECODE := $(BIN)/python -m compileall -q sspjax cli
GPU_RUN = -m benchmarks.gpu $(FOLDER) $(FLAGS)

.PHONY: serve demo test test-slow lint bench launches gpu

serve: .venv/.web
	$(BIN)/sspjax serve

demo: .venv/.base
	@mkdir -p out
	@rm -f out/shop.xlsx
	$(BIN)/sspjax template --kind shop out/shop.xlsx
	$(BIN)/sspjax solve out/shop.xlsx --time-limit 30 -o out/roster.html -o out/roster.xlsx -o out/roster.json --report out/report.html

test: .venv/.dev
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not slow"

test-slow: .venv/.dev
	$(BIN)/python -m pytest -n 2 --dist worksteal -m slow

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(DENO) lint
	$(DENO) fmt --check
	$(DENO) check sspjax/web/static/app.js

bench: .venv/.bench $(if $(SUITES),$(if $(filter launches,$(SUITES)),$(CUDA_VENV)/.ready),$(CUDA_VENV)/.ready)
	$(BIN)/python -m benchmarks $(SUITES) $(if $(DATA),--data $(DATA))

launches: $(CUDA_VENV)/.ready
	$(CUDA_VENV)/bin/python -m benchmarks.launches tasks tours

# A GPU host often has its own JAX and no network, so a Python that has everything is taken as it is.
gpu:
	@if $(PYTHON) -c 'import jax, psutil, pyscipopt, sspjax_cli' 2>/dev/null; then $(PYTHON) $(GPU_RUN); \
	else $(MAKE) --no-print-directory .venv/.dev && $(BIN)/python $(GPU_RUN); fi

# Apart from the rest, since JAX's CUDA plugin would try to start in every test.
$(CUDA_VENV)/.ready: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv $(CUDA_VENV)
	$(CUDA_VENV)/bin/python -m pip install --quiet --editable '.[launches]'
	@touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@$(BYTECODE)
	@touch $@

.venv/.dev .venv/.bench .venv/.web: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@$(BYTECODE)
	@touch $@
