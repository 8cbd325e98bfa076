#!/bin/sh
# Stands in for lib.exe while the Windows target is checked. Build scripts insist on finding the
# library that they asked for, though a check never reads it.
for argument; do
    case $argument in
        -out:*) : >"${argument#-out:}" ;;
    esac
done
