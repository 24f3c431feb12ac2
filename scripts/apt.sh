# Sourced by the other scripts: install those of these Debian packages that are missing.
apt_install() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    local as_root
    as_root=$([ "$(id -u)" = 0 ] || echo "sudo -n")
    $as_root apt-get update -qq >/dev/null
    $as_root apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}
