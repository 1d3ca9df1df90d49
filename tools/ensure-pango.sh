#!/bin/sh
# The PDF needs Pango. Installs it where that needs no password, or else prints the command that does.
set -eu

has_pango() { "$1" -c 'import weasyprint' >/dev/null 2>&1; }
has() { command -v "$1" >/dev/null 2>&1; }

[ -f .venv/.pango ] && exit 0
if ! has_pango "$1"; then
    as_root=sudo
    if has apt-get; then
        install='apt-get update -qq && apt-get install -y -qq libpango-1.0-0 libpangoft2-1.0-0'
    elif has dnf; then
        install='dnf install -y pango'
    elif has apk; then
        install='apk add pango'
    elif has pacman; then
        install='pacman -S --noconfirm pango'
    elif has zypper; then
        install='zypper install -y libpango-1_0-0'
    elif has brew; then
        install='brew install pango' as_root=
    else
        echo "The PDF needs the Pango library. Install it with this system's package manager." >&2
        exit 1
    fi

    if [ -z "$as_root" ] || [ "$(id -u)" = 0 ]; then
        sh -c "$install" || true
    elif sudo -n true 2>/dev/null; then
        sudo -n sh -c "$install" || true
    fi
    if ! has_pango "$1"; then
        echo "The PDF needs the Pango library. Install it with:" >&2
        echo "  ${as_root:+sudo }sh -c '$install'" >&2
        exit 1
    fi
fi
touch .venv/.pango
