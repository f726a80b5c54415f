/* Makes text from a dump harmless wherever it is going. Each result is the caller's to free. */
#ifndef REPLAYC_ESCAPE_H
#define REPLAYC_ESCAPE_H

/*
 * Spells out control characters, those that reorder text and bytes that are not UTF-8, as \n or
 * \xNN. Escaping twice changes nothing more.
 */
char *escape_for_terminal(const char *text);

/* The same, with the characters of XML's markup as entities. */
char *escape_for_xml(const char *text);

/* Returns one word of a shell command, quoted only if it needs to be. */
char *escape_for_shell(const char *text);

/* Replaces each byte that is not part of valid UTF-8 by U+FFFD. */
char *repair_utf8(const char *text);

#endif
