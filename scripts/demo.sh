#!/usr/bin/env bash
# Set everything up in a fresh clone, and run the demo.
set -euo pipefail
EXTRAS="" source "$(dirname "$0")/setup.sh"
dipwm-index demo
