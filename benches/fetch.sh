#!/usr/bin/env bash
# Unpacks the source code that `cargo bench --bench languages` reads into target/sources. It needs
# Debian's apt and unzip, but installs nothing.
set -euo pipefail
sources="$(cd "$(dirname "$0")/.." && pwd)/target/sources"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

apt-get download openjdk-17-source nmap-common
for package in *.deb; do dpkg-deb --extract "$package" .; done
mkdir -p "$sources/java" "$sources/lua"
unzip -qo "$(find . -type f -name src.zip)" 'java.base/java/*' -d "$sources/java"
cp usr/share/nmap/nselib/*.lua "$sources/lua"
