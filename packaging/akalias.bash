# Completion for akalias(1). Where it offers nothing, bash completes a file's name.
_akalias() {
    local word=${COMP_WORDS[COMP_CWORD]} before
    read -ra before <<<"${COMP_LINE:0:COMP_POINT-${#word}}"
    mapfile -t COMPREPLY < <(compgen -W \
        "$("${1/#\~/$HOME}" complete -- "${before[@]:1}" "$word" 2>/dev/null)" -- "$word")
}
complete -o default -F _akalias akalias
