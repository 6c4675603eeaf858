# Sourced by the scripts that use buildah. It sets buildah up to need no engine, no kernel driver
# and no registry, and to keep its images apart from the user's own.

for program in buildah debootstrap; do
    if ((EUID != 0)) || ! command -v $program >/dev/null; then
        echo "error: run this as root, with buildah and debootstrap installed" >&2
        exit 2
    fi
done

scratch=${IMAGE_FOLDER:-/var/tmp/tamtl-images}
mkdir -p "$scratch"
export BUILDAH_ISOLATION=chroot

buildah() {
    command buildah --storage-driver vfs --root "$scratch/store" --runroot "$scratch/run" "$@"
}

has_image() { buildah inspect --type image "$1" >/dev/null 2>&1; }
