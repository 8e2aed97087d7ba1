# What `build` and `test` share. Each finds what it needs, and installs it only if it is missing.

# Installs packages of Debian.
apt_install() {
    if ! command -v apt-get >/dev/null; then
        echo "This needs $*, and there is no apt-get. See docs/playground.md." >&2
        exit 1
    fi
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q)
    [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
    "${apt[@]}" update
    "${apt[@]}" install -y --no-install-recommends "$@"
}

# Installs the packages of package-lock.json, unless that was done since it last changed.
npm_install() {
    command -v npm >/dev/null || apt_install nodejs npm
    [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --no-audit --no-fund
}
