#!/usr/bin/env bash
# Usage: with-tools.sh rust,python COMMAND... Runs the command with these tools of tools.sh.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/tools.sh

for tool in ${1//,/ }; do "need_$tool"; done
exec "${@:2}"
