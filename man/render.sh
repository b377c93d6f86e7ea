#!/bin/sh
# Copies a man page's template from standard input, and fills its lines @COMMANDS@, @OPTIONS@ and
# @OTHER_OPTIONS@ with what the program $1 says of itself, so that the page cannot fall behind.
set -eu
program=$1
overview=$("$program" --help)

# The lines of a help text that list commands, and options, as "TERM<tab>MEANING".
entries() {
    awk -v start="$1" '$0 ~ "^  " start { $0 = substr($0, 3); sub(/  +/, "\t"); print }'
}

commands() {
    printf '%s\n' "$overview" | entries '[a-z]'
}

# Those of the command in the term $1, or with none, those in the overview.
options() {
    # shellcheck disable=SC2046 # a command may be two words
    "$program" $(printf '%s\n' "${1:-}" | sed 's/ *[^a-z ].*//') --help | entries '--'
}

# The names are bold, and their arguments italic.
as_paragraphs() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/~/\\(ti/g' | awk -F '\t' '{
        match($1, /^([a-z0-9 ]|\\-)*/)
        printf ".TP\n\\fB%s\\fI%s\\fR\n\\&%s\n", substr($1, 1, RLENGTH), substr($1, RLENGTH + 1), $2
        if ($3) printf ".br\nOptions: %s\n", $3
    }'
}

names() {
    awk '{ printf "%s%s", (NR > 1 ? ", " : ""), $1 }'
}

# The long list of `serve` is not repeated.
options_in_brief() {
    own=$(options "$1")
    serving=$(options)
    if printf '%s\n' "$serving" | grep -qvxF -e "$own"; then
        printf '%s\n' "$own" | names
    else
        more=$(printf '%s\n' "$own" | grep -vxF -e "$serving" | names)
        printf 'those of the proxy%s' "${more:+, and $more}"
    fi
}

each_command() {
    commands | while IFS=$(printf '\t') read -r term meaning; do
        "$1" "$term" "$meaning"
    done
}

describe() {
    printf '%s\t%s\t%s\n' "$1" "$2" "$(options_in_brief "$1")"
}

other_options() {
    each_command options | grep -vxF -e "$(options)" | awk '!seen[$0]++'
}

while IFS= read -r line; do
    case $line in
    @COMMANDS@) each_command describe | as_paragraphs ;;
    @OPTIONS@) options | as_paragraphs ;;
    @OTHER_OPTIONS@) other_options | as_paragraphs ;;
    *) printf '%s\n' "$line" ;;
    esac
done
