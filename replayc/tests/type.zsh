# type.zsh SHELL SETUP: starts a shell on a terminal, and types each of $CASES with Tab and ^T.

zmodload zsh/zpty
print -r -- $2 >setup

await() {
	until eval $1; do
		while zpty -rt shell ignored; do :; done
		sleep 0.02
	done
}

zpty -b shell "HISTFILE= $1"
zpty -w shell 'source ./setup; touch ../noted'
await '[[ -e noted ]]'
typed=0
for case in ${(f)CASES}; do
	zpty -wn shell "${case%|*}"$'\t\C-t'
	((++typed))
	await '(($(wc -l <noted) == typed))'
done
zpty -d shell
