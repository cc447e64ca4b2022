#!/bin/sh
# The built app in Chromium. docs/speed.md gives the method. Name parts to run only those: bench/app.sh load live
set -eu
cd "$(dirname "$0")/app"
for part in ${@:-load live night history export soak}; do
  node "$part.mjs"
done
