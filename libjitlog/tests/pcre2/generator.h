/* Makes varied regular expressions from a seed. */
#ifndef PCRE2_GENERATOR_H
#define PCRE2_GENERATOR_H

#include <stdint.h>

#define PATTERN_SIZE 2048

/* Writes a valid pattern in printable ASCII, without quotes, and advances the seed. */
void generate_pattern(uint64_t *seed, char out[PATTERN_SIZE]);

#endif
