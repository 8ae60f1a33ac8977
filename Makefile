# Each target installs what is missing first, and is safe to repeat.
.PHONY: run test build setup

run: build
	target/release/s2td verify examples/words.c

test:
	scripts/setup --tests
	cargo test --release --locked

build: setup
	cargo build --release --locked

setup:
	scripts/setup
