"""The recorder's own file: it only ever grows, so whatever reached the disk can be read."""

SUFFIX = ".gktrec"
SIGNATURE = b"GKTREC"
