PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
ENGINE := core/fixdec_core/engine
KERNEL := $(shell find $(ENGINE)/kernel -name '*.[ch]')
GENERATOR := $(VENV)/generator
PROTOC = PATH="$(abspath $(BIN)):$$PATH" $(GENERATOR)/bin/python -m grpc_tools.protoc -I protos \
	--python_out=$(1) --grpc_python_out=$(1) --mypy_out=quiet:$(1) --mypy_grpc_out=quiet:$(1) \
	protos/fixdec/v1/decimal.proto
BENCHMARKS ?= arithmetic columns rows awkward_rows cliffs dataframes formulas rates sheets tables serving
BUILDER ?= docker
FIXDEC_HTTP_LISTEN ?= 127.0.0.1:8080

.PHONY: help run setup test test-install test-native test-system lint protos bench image clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-12s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

run: $(VENV)/.installed ## Serve gRPC on 127.0.0.1:50051 and HTTP on 8080, or as ARGS='--default-scale 2' says
	@exec $(BIN)/fixdec-server $(or $(ARGS),$(FIXDEC_HTTP_LISTEN:%=--http-optional --http-listen '%'))

setup: $(VENV)/.dev ## Install fixdec and the development tools in .venv

test: $(VENV)/.dev ## Run the tests that need no system packages
	$(BIN)/pytest -q -n 2 $(addprefix --ignore tests/,install native system) $(ARGS)

test-install: $(VENV)/.dev ## Test installs of the last commit, from a wheel, an sdist and git
	$(BIN)/pytest -q tests/install $(ARGS)

test-native: $(VENV)/.dev ## Test the kernel under sanitizers, fuzzing and aarch64 emulation
	$(BIN)/pytest -q tests/native $(ARGS)

test-system: $(VENV)/.dev $(VENV)/.system ## Test the image, the deployments, the page and the examples
	$(BIN)/pytest -q tests/system $(ARGS)

lint: $(VENV)/.dev $(GENERATOR)/.installed ## Check the Python, the C, the protocol and the generated code
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $$(git ls-files '*.c' '*.h')
	$(CC) -std=c11 -fsyntax-only -Wall -Wextra -Wpedantic -Wshadow -Werror \
		-isystem "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')" \
		$(filter %.c,$(KERNEL))
	$(BIN)/pytest -q tests/test_imports.py
	$(BIN)/buf lint
	$(BIN)/buf breaking --against tests/surface/released.binpb
	rm -rf build/protos && mkdir -p build/protos && $(call PROTOC,build/protos)
	@diff -r -x '*.proto' -x py.typed -x __pycache__ build/protos protos \
		|| { echo 'The generated code is stale: run make protos'; exit 1; }

protos: $(VENV)/.dev $(GENERATOR)/.installed ## Renew the code generated from decimal.proto
	$(call PROTOC,protos)

bench: $(VENV)/.bench ## Measure against the rivals; choose with BENCHMARKS=columns
	@set -e; for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name; done

image: ## Build the container image fixdec; choose the tool with BUILDER=podman or buildah
	$(BUILDER) build $(if $(filter %docker,$(BUILDER)),,--format docker) --tag fixdec $(ARGS) .

clean: ## Remove .venv and all that was built
	rm -rf $(VENV) build dist *.egg-info $(ENGINE)/_kernel*.so

# Some distributions ship venv without its pip; an outer pip can then supply one.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' \
		|| { echo 'fixdec needs Python 3.10 or later: name one with PYTHON=...'; exit 1; }
	$(PYTHON) -m venv $(VENV) \
		|| { $(PYTHON) -m venv --without-pip $(VENV) && $(PYTHON) -m pip --python $(BIN)/python install pip; }

# The old kernel goes first, so that a failed build cannot leave it in use.
$(VENV)/.installed: pyproject.toml setup.py $(KERNEL) | $(BIN)/pip
	rm -f $(ENGINE)/_kernel*.so
	$(PIP) install --editable .
	@ls $(ENGINE)/_kernel*.so > /dev/null 2>&1 \
		|| echo 'The C kernel did not build, so the slow reference engine is in use.'
	@touch $@

# Generated code needs a protobuf at least as new as its generator's, so the generator is old. It has
# its own environment, so that the tests still run on the newest protobuf.
$(GENERATOR)/.installed: Makefile | $(BIN)/pip
	$(BIN)/python -m venv --without-pip $(GENERATOR)
	$(PIP) --python $(GENERATOR)/bin/python install grpcio-tools==1.71.2
	@touch $@

$(VENV)/.dev $(VENV)/.bench $(VENV)/.system: $(VENV)/.%: pyproject.toml | $(VENV)/.installed
	$(PIP) install --editable '.[$*]'
	@touch $@
