#!/bin/sh
# Writes the man page, compressed. Its commands, options and models are those that the program itself lists.
# Usage: man_page.sh PROGRAM OUTPUT
set -eu
version=$("$1" --version)
help=$("$1" --help)
models=$("$1" models | sed 's/  */  /; s/^/  /')

{
    printf '.nr HY 0\n.TH DRIVE402 1 "" "%s" "User Commands"\n.nh\n.ad l\n' "$version"
    printf '.SH NAME\ndrive402 \\- virtual CiA 402 motor drives\n'
    printf '.SH SYNOPSIS\n.B drive402\n.IR COMMAND " [" ARGUMENT ...]\n.SH DESCRIPTION\n'
    printf '%s\n\nModels:\n%s\n' "$help" "$models" | sed 's/\\/\\e/g; s/-/\\-/g' | awk '
        /^$/ { if (!part++) print ".SH COMMANDS"; next }
        !part && /^ / { print ".PP\n.EX\n" $0 "\n.EE"; next }
        /^drive402 / { print ".TP\n\\fB" $0 "\\fR"; next }
        /^[A-Z].*:$/ && part { sub(/:$/, ""); print ".SH " toupper($0); next }
        /^  [^ ]/ {
            sub(/^ +/, "")
            # A term, with its value if it is an option, and then what it means.
            if (!match($0, /  +/)) match($0, /^\\-[^ ]+ [^ ]+ /) || match($0, /^[^ ]+ */)
            term = substr($0, 1, RSTART + RLENGTH - 1)
            $0 = substr($0, RSTART + RLENGTH)
            sub(/ +$/, "", term)
            print ".TP\n\\fB" term "\\fR"
        }
        { sub(/^ +/, ""); print "\\&" $0 }'
    cat "$(dirname "$0")/man_page_end.roff"
} | gzip -9n >"$2"
