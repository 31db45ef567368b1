#!/usr/bin/env bash
# Build docker/Dockerfile with no Docker engine and no registry, and run the two-loop job in the image.
# Needs root, buildah and debootstrap. Usage: tools/check_image.sh [QGRAF_ARCHIVE]
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT
chmod 755 "$scratch"
export BUILDAH_ISOLATION=chroot
buildah=(buildah --storage-driver vfs --root "$scratch/storage" --runroot "$scratch/state")

debootstrap --variant=minbase bookworm "$scratch/base" > /dev/null
rm -f "$scratch"/base/var/cache/apt/archives/*.deb
if [ -n "${PIP_CERT:-}" ]; then
    cp "$PIP_CERT" "$scratch/base/etc/pip.crt"
    printf '[global]\ncert = /etc/pip.crt\n' > "$scratch/base/etc/pip.conf"
fi
base=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$base" "$scratch/base" / > /dev/null
"${buildah[@]}" commit --quiet --rm "$base" localhost/base > /dev/null

mkdir "$scratch/context"
git -C "$checkout" archive HEAD | tar -x -C "$scratch/context"
[ $# -eq 0 ] || cp "$1" "$scratch/context/docker/qgraf/qgraf.tgz"
"${buildah[@]}" build --pull-never --build-arg BASE=localhost/base --tag localhost/opeflow \
    --file "$scratch/context/docker/Dockerfile" "$scratch/context"
"${buildah[@]}" images

install -d -o 1000 -g 1000 "$scratch/data"
container=$("${buildah[@]}" from --pull-never localhost/opeflow)
inside() { "${buildah[@]}" run --volume "$scratch/data:/data" "$container" -- "$@"; }
[ "$(inside id -u)" = 1000 ]
inside opeflow doctor
inside opeflow gamma singlet --loops 2 --format json -o singlet.json ${1:+--generator qgraf}
ls -d "$scratch/data/work/cache" "$scratch/data/singlet.json"
# The momentum sum rule, on the saved closed forms.
inside python -c '
import opeflow, sympy
g = opeflow.load("singlet.json")
for column in (("qq", "gq"), ("qg", "gg")):
    moments = [g[entry][2]["n"].subs("n", 2) for entry in column]
    if moments[0] == 0 or sympy.expand(sum(moments)) != 0:
        raise SystemExit(f"The sum rule fails: {moments}")
'
echo "ok: the image ran gamma singlet --loops 2 as user 1000"
