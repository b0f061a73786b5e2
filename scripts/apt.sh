# Sourced by the scripts that install Debian packages.

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# apt has three locks, and can be told to wait for only one of them. So this tries again, for up to a quarter of an hour.
apt_in_turn() {
  local said tries=0
  until said=$(as_root env LC_ALL=C DEBIAN_FRONTEND=noninteractive apt-get -qq "$@" 2>&1); do
    if [[ $said != *"Could not get lock"* ]] || ((++tries > 450)); then
      echo "$said" >&2
      return 1
    fi
    ((tries > 1)) || echo "Waiting for another process to release apt's lock." >&2
    sleep 2
  done
}

apt_install() {
  command -v apt-get >/dev/null || { echo "Please install: $*" >&2; return 1; }
  echo "Installing $*." >&2
  apt_in_turn update && apt_in_turn install -y --no-install-recommends "$@"
}
