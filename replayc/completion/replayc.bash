# Completion of replayc for bash. The program itself knows its commands and options.
# shellcheck shell=bash

_replayc() {
	local line=${COMP_LINE:0:COMP_POINT} words answer
	# COMP_WORDS is also split at = and :, as in id:7. The dot keeps an empty last word.
	# shellcheck disable=SC2162 # A backslash is to quote a space.
	read -a words <<<"$line."
	words[-1]=${words[-1]%.}
	mapfile -t answer < <("${words[0]/#\~/$HOME}" --complete "${words[@]:1}" 2>/dev/null)
	COMPREPLY=()
	case ${answer[0]-} in
	words)
		answer=("${answer[@]:1}")
		mapfile -t COMPREPLY < <(compgen -W "${answer[*]%%:*}" -- "$2")
		;;
	programs)
		compopt -o default
		[[ $2 == */* ]] || mapfile -t COMPREPLY < <(compgen -c -- "$2")
		;;
	files) compopt -o default ;;
	folders) compopt -o dirnames ;;
	esac
}

complete -F _replayc replayc
