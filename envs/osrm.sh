#!/usr/bin/env bash
# Serve a map's roads on loopback: osrm.sh ENGINE MAP.osm.pbf WORK_FOLDER PORT [options of osrm-routed]
set -euo pipefail
engine=$1/osrm map=$2 port=$4
work=$3/$(cksum < "$map" | tr ' ' -)
shift 4

if [ ! -e "$work/ready" ]; then
    mkdir -p "$work"
    # OSRM writes beside the map that it is given.
    ln -sf "$(realpath "$map")" "$work/map.osm.pbf"
    "$engine/bin/osrm-extract" -l WARNING -p "$engine/share/profiles/car.lua" "$work/map.osm.pbf"
    "$engine/bin/osrm-contract" -l WARNING "$work/map.osrm"
    touch "$work/ready"
fi
echo "Serving http://127.0.0.1:$port until Ctrl-C"
exec "$engine/bin/osrm-routed" -l WARNING -i 127.0.0.1 -p "$port" "$@" "$work/map.osrm"
