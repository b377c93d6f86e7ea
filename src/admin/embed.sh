#!/bin/sh
# Prints the C source of the table that assets.h declares, with the files given in it.
set -eu

echo '#include "admin/assets.h"'
echo 'const struct asset assets[] = {'
for file; do
    size=$(wc -c <"$file")
    echo "{\"${file##*/}\", {(const char *)(const unsigned char[]){"
    od -An -v -tx1 "$file" | sed 's/[0-9a-f][0-9a-f]/0x&,/g'
    echo "0}, $size}},"
done
echo '{0}};'
