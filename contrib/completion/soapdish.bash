# Completion for soapdish, soapdish-hub and soapdish-merchant. It reads their --help, and so knows
# the commands and options of whichever version is installed.
# shellcheck shell=bash

# Prints the first word of each entry in the help text $1 that starts with $2, less $3.
_soapdish_words() {
    local line
    while IFS= read -r line; do
        [[ $line == "  ${3-}"$2* ]] || continue
        line=${line#"  ${3-}"}
        printf '%s\n' "${line%% *}"
    done <<<"$1"
}

_soapdish_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$current" | sort -u)
}

# $1 is the name of an argument, and $2 its description, which may be a list of choices.
_soapdish_value() {
    local text=$2 choices='^[a-z-]+(, [a-z-]+)* or [a-z-]+$'
    while [[ $text =~ (.*)\ \(.*\)(.*) ]]; do
        text=${BASH_REMATCH[1]}${BASH_REMATCH[2]}
    done
    text=${text#*: }
    if [[ $1 == DIR ]]; then
        compopt -o dirnames
    elif [[ $1 =~ FILE|WSDL|TRACE|OLD ]]; then
        compopt -o default
    elif [[ $text =~ $choices ]]; then
        text=${text/ or / }
        _soapdish_offer "${text//,/}"
    fi
}

# Sets `argument` and `meaning`, and fails unless $1 is an option in `help` that takes a value.
_soapdish_takes_value() {
    local name=${1/#-o/--output} newline=$'\n'
    [[ $name =~ ^--[a-z0-9-]+$ &&
        $help =~ $newline\ \ $name\ ([^ ]+(\ [^ ]+)?)\ \ +([^$newline]*) ]] || return
    argument=${BASH_REMATCH[1]} meaning=${BASH_REMATCH[3]}
}

# Reads the words before the cursor into `command`, `operands` and, if one lacks its value,
# `option`. After "--", `child` is where the command to run starts. Bash splits at = and : too.
_soapdish_scan() {
    local i word
    for ((i = 1; i < COMP_CWORD; i++)); do
        word=${COMP_WORDS[i]}
        if [[ $word == [=:] || (-z $option && ${COMP_WORDS[i - 1]} == [=:]) ]]; then
            continue
        elif [[ -n $option ]]; then
            option=
        elif [[ $word == -- ]]; then
            child=$((i + 1))
            return
        elif [[ $word == -* ]]; then
            ! _soapdish_takes_value "$word" || option=$word
        elif [[ $help == *$'\n'"  $command$word "* ]]; then
            command+="$word "
            # shellcheck disable=SC2086 # a command may be two words
            help=$("$program" $command --help 2>/dev/null)
        else
            operands=$((operands + 1))
        fi
    done
}

_soapdish_operand() {
    local usage=${help%%$'\n'*} names
    if [[ $usage == *' COMMAND [OPTIONS]' ]]; then
        _soapdish_offer "$(_soapdish_words "$help" '[a-z]' "$command")"
    elif [[ $usage == *'[OPTIONS] '?* ]]; then
        read -ra names <<<"${usage#*\[OPTIONS\]}"
        _soapdish_value "${names[operands]-}" ''
    else
        _soapdish_offer "$(_soapdish_words "$help" --) --help"
    fi
}

_soapdish() {
    local program=${1/#\~\//$HOME/} current=${2#=} help command='' option='' operands=0 child=0
    local argument meaning
    COMPREPLY=()
    help=$("$program" --help 2>/dev/null) || return
    _soapdish_scan
    if ((child)) && declare -F _command_offset >/dev/null; then
        _command_offset "$child"
    elif ((child)); then
        compopt -o bashdefault -o default
    elif [[ -n $option ]]; then
        _soapdish_takes_value "$option" && _soapdish_value "$argument" "$meaning"
    elif [[ $current == -* ]]; then
        _soapdish_offer "$(_soapdish_words "$help" --) --help"
        ((COMP_CWORD > 1)) || [[ --version != "$current"* ]] || COMPREPLY+=(--version)
    else
        _soapdish_operand
    fi
}

complete -F _soapdish soapdish soapdish-hub soapdish-merchant
