# Bash completion for drive402. It asks the program for its commands, options and models, so it is never out of date.

# The words that may follow OPTION, if the help lists them as a|b. Fails if the option takes no value.
_drive402_values() {
    local help=$1 option=$2 pattern
    pattern="(^|[[ ])$option ([^] ]+)"
    [[ $help =~ $pattern ]] || return 1
    case ${BASH_REMATCH[2]} in
    MODEL) echo "$3" ;;
    *\|*) echo "${BASH_REMATCH[2]//|/ }" ;;
    esac
}

_drive402() {
    local program=${1/#\~\//$HOME/} word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local at help usage models words
    COMPREPLY=()
    for ((at = 2; at < COMP_CWORD; at++)); do
        [[ ${COMP_WORDS[at]} == -- ]] || continue
        if declare -F _command_offset >/dev/null; then
            _command_offset $((at + 1))
        elif ((COMP_CWORD == at + 1)); then
            mapfile -t COMPREPLY < <(compgen -c -- "$word")
        fi
        return
    done

    if ((COMP_CWORD == 1)); then
        words="$("$program" --help | sed -n 's/^drive402 \([a-z][a-z-]*\).*/\1/p') --help --version"
        mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
        return
    fi

    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null) || return 0
    usage=$(head -n 1 <<<"$help" | cut -d ' ' -f 3-)
    help="$usage"$'\n'$(grep '^  [^ ]' <<<"$help")
    models=$("$program" models | cut -d ' ' -f 1)
    # Bash splits --clock=re into three words.
    [[ $word == = ]] && word=
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}

    if [[ $previous =~ ^--[a-z-]+$ ]] && words=$(_drive402_values "$help" "$previous" "$models"); then
        :
    elif [[ $word == -* ]]; then
        words="$(grep -oE -- '--[a-z][a-z0-9-]*' <<<"$usage") $(grep -oE '^  --[a-z0-9-]+' <<<"$help") --help"
    else
        # The usage's own lower-case words, and the terms of a list such as export's formats.
        words="$(sed -E 's/--[a-z-]+( [^] ]+)?//g' <<<"$usage" | grep -oE '[a-z][a-z-]*')"
        words+=" $(sed -n 's/^  \([a-z][^ ]*\).*/\1/p' <<<"$help")"
        # DRIVE is a model to the commands that start or describe one, and a number to the others.
        [[ $usage == *MODEL* || $usage =~ DRIVE(\.\.\.|$) ]] && words+=" $models"
        if [[ $usage == *DRIVE...* && $word ]]; then
            compopt -o filenames 2>/dev/null
            mapfile -t COMPREPLY < <(compgen -f -- "$word")
        fi
    fi
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _drive402 drive402
