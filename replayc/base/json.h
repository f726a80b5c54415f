/* Builds JSON from untrusted text, and prints it as one line an object. */
#ifndef REPLAYC_JSON_H
#define REPLAYC_JSON_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* Returns a string for any bytes, or null for NULL. */
json_t *text_json(const char *text);

/* These set a member. A NULL text sets nothing, and set_value() takes over the value. */
void set_value(json_t *object, const char *key, json_t *value);
void set_text(json_t *object, const char *key, const char *text);
void set_number(json_t *object, const char *key, uint64_t number);
void set_flag(json_t *object, const char *key, bool flag);
void set_address(json_t *object, const char *key, uint64_t address);
void set_hex(json_t *object, const char *key, const uint8_t *bytes, size_t size);

/* These return a member of that kind, or else NULL or 0. */
const char *text_member(const json_t *object, const char *key);
json_int_t number_member(const json_t *object, const char *key);

/* These add an empty container, which its parent owns, and return it. */
json_t *add_array(json_t *object, const char *key);
json_t *add_object(json_t *object, const char *key);
json_t *append_object(json_t *array);

/* Prints an object as one line, and frees it. */
void print_json(json_t *object);

/*
 * Prints an object whose last member is an array too long to build in memory. Each call frees the
 * value that it is given. One such object is open at a time.
 */
void begin_json_list(json_t *head, const char *key);
void print_json_item(json_t *item);
void end_json_list(void);

#endif
