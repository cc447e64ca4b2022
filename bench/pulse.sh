#!/bin/sh
# The command line on a night of pulse wave beside NeuroKit2, on hours of it in noise and in motion, and on a day of intervals.
set -eu
cd "$(dirname "$0")/.."
python3 bench/pulse.py target/release/tactus
