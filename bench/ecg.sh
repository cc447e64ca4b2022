#!/bin/sh
# Beat detection beside sleepecg, natively and as WebAssembly in Chromium, on the same hour of 360 Hz ECG;
# and the whole command on a day of it.
set -eu
cd "$(dirname "$0")/.."
cargo build --quiet --release -p tactus-analysis --example ecg_speed
cargo build --quiet --profile web --target wasm32-unknown-unknown -p tactus-analysis --example ecg_speed
python3 bench/ecg.py target/release/examples/ecg_speed target/wasm32-unknown-unknown/web/examples/ecg_speed.wasm
python3 bench/ecg_command.py target/release/tactus
