TARGET := $(or $(CARGO_TARGET_DIR),target)
ZKSC := $(TARGET)/debug/zksc
NODE_MODULES := tests/js/node_modules/.package-lock.json
LINTERS := $(TARGET)/linters/bin/ruff
PROOFS := $(TARGET)/demo/valid_update

.PHONY: demo build wasm test lint test-tools bench bench-peers bench-folding dist test-dist fuzz
.NOTPARALLEL:

# Proves and verifies the Merkle example.
demo: build
	$(ZKSC) run examples/merkle_update.zks --input examples/merkle_update.json --out $(TARGET)/demo
	$(ZKSC) verify $(PROOFS)/verification_key.json $(PROOFS)/0/public.json $(PROOFS)/0/proof.json

build:
	@scripts/install-packages build
	cargo build --locked

# The npm package's runtime. Neither `build` nor `demo` needs it.
wasm:
	scripts/build-wasm

test: lint wasm
	cargo test --locked --workspace

lint: test-tools
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	shellcheck .ci/run scripts/* lit-tests/run
	$(LINTERS) check --no-cache lit-tests
	$(dir $(LINTERS))mypy --strict --ignore-missing-imports --cache-dir=/dev/null lit-tests/lit.cfg.py
	npm --prefix tests/js run --silent lint

test-tools:
	@scripts/install-packages build test node browser
	@$(MAKE) --silent $(NODE_MODULES) $(LINTERS)

$(NODE_MODULES): tests/js/package-lock.json
	npm --prefix tests/js ci --ignore-scripts --no-audit --no-fund

$(LINTERS): lit-tests/requirements.txt
	python3 -m venv $(TARGET)/linters
	$(TARGET)/linters/bin/pip install --quiet -r $<
	touch $@

# Measures zksc beside its peers. `make bench-peers ONLY=prove` runs one stage. With --workspace, all three builds
# turn on the same features, and so share their dependencies.
bench: bench-peers bench-folding

bench-peers: test-tools wasm
	cargo build --locked --release --workspace --examples
	cargo bench --locked --workspace --bench peers -- $(ONLY)

bench-folding: test-tools
	cargo build --locked --release --workspace --bins --examples
	cargo bench --locked --workspace --bench zkvm -- $(abspath $(TARGET))/release/zksc

# `make test-dist PROFILE=dev` tries the packages without compiling the dependencies a second time.
PROFILE ?= release
dist: wasm
	@scripts/install-packages build dist node
	cargo build --locked --profile $(PROFILE)
	rm -f dist/zksc-*.tar.gz dist/zksc_*.deb dist/zksc-*.tgz
	scripts/package $(TARGET)/$(PROFILE:dev=debug)/zksc dist

test-dist: dist
	scripts/test-installation dist $(PROFILE)

# Runs each parser's mutation test for this long, in place of its quick seeded batch.
SECONDS ?= 600
fuzz: test-tools
	ZKSC_FUZZ_SECONDS=$(SECONDS) cargo test --locked --workspace fuzz
