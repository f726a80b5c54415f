/* What the macros of jitlog.h become in each build. Names that end in _ are for them alone. */
#ifndef JITLOG_H
#include "jitlog.h"
#elif !defined(JITLOG_BUILDS_H)
#define JITLOG_BUILDS_H

#ifdef __cplusplus
template <typename T> T jitlog_decay_(T);
#define JITLOG_TYPE_(expression) __typeof__(jitlog_decay_(expression))
template <typename T, size_t N> long jitlog_probe_(T (*)[N]);
char jitlog_probe_(...);
#define JITLOG_IS_ARRAY_(at) (sizeof(jitlog_probe_(at)) > 1)
#define JITLOG_AUTO_ auto
#define JITLOG_ASSERT_ static_assert
extern "C" {
#else
#define JITLOG_TYPE_(expression) __typeof__((void)0, (expression))
#define JITLOG_IS_ARRAY_(at)                                                                       \
	(!__builtin_types_compatible_p(__typeof__(*(at)), JITLOG_TYPE_(*(at))) &&                  \
	 !__builtin_types_compatible_p(__typeof__(*(at)), _Atomic JITLOG_TYPE_(*(at))))
#define JITLOG_AUTO_ __auto_type
#define JITLOG_ASSERT_ _Static_assert
#endif

/* NOLINTBEGIN(bugprone-macro-parentheses): these take names and types. */

#define JITLOG_FIFTH_(a, b, c, d, e, ...) e
#define JITLOG_COUNT_(...) JITLOG_FIFTH_(__VA_ARGS__, 4, 3, 2, 1, 0)
#define JITLOG_PRINTF_(at) __attribute__((format(printf, at, at + 1)))

/* A local name. Each use of a macro has its own number n, so that nested ones shadow nothing. */
#define JITLOG_(name, n) jitlog_##name##n##_

/* Scalars travel as 64 bits: integers extended, and floating-point numbers bit for bit. */
#define JITLOG_IS_REAL_(variable) (__builtin_classify_type(variable) == __builtin_classify_type(.0))
#define JITLOG_PACK_(variable)                                                                     \
	(JITLOG_IS_REAL_(variable) ? jitlog_bits_(&variable, sizeof(variable)) : (uint64_t)variable)
#define JITLOG_UNPACK_(variable, bits)                                                             \
	JITLOG_ASSERT_(sizeof(variable) <= 8, "an input has at most 64 bits");                     \
	variable = (__typeof__(variable))bits;                                                     \
	if (JITLOG_IS_REAL_(variable))                                                             \
	__builtin_memcpy(&variable, &bits, sizeof(variable))

static inline uint64_t jitlog_bits_(const void *scalar, size_t size)
{
	uint64_t bits = 0;

	__builtin_memcpy(&bits, scalar, size < sizeof(bits) ? size : sizeof(bits));
	return bits;
}

/* Declares `at`, which points to the lvalue, and `value`, of its type without qualifiers. */
#define JITLOG_LOCATE_(n, lvalue)                                                                  \
	JITLOG_AUTO_ JITLOG_(at, n) = &(lvalue);                                                   \
	JITLOG_TYPE_(*JITLOG_(at, n)) JITLOG_(value, n);                                           \
	JITLOG_ASSERT_(!JITLOG_IS_ARRAY_(JITLOG_(at, n)), "read an array as bytes, or by element")
#define JITLOG_LOAD_(n)                                                                            \
	__atomic_load((__typeof__(&JITLOG_(value, n)))(uintptr_t)JITLOG_(at, n),                   \
		      &JITLOG_(value, n), __ATOMIC_ACQUIRE)

/* Evaluates the arguments of a call in order, and hands the call and its key to JITLOG_ASK_. */
#define JITLOG_ANY_CALL_(fixed, log, kind, ...)                                                    \
	JITLOG_NUMBERED_(JITLOG_FIFTH_(__VA_ARGS__, JITLOG_CALL3_, JITLOG_CALL2_, JITLOG_CALL1_,   \
				       JITLOG_CALL0_, 0),                                          \
			 __COUNTER__, fixed, log, kind, __VA_ARGS__)
#define JITLOG_NUMBERED_(form, ...) __extension__({ form(__VA_ARGS__); })
#define JITLOG_ARGUMENT_(name, n, argument)                                                        \
	JITLOG_AUTO_ JITLOG_(name, n) = (argument);                                                \
	JITLOG_ASSERT_(sizeof(JITLOG_(name, n)) <= 8, "an argument has at most 64 bits")
#define JITLOG_KEY_(name, n) JITLOG_PACK_(JITLOG_(name, n))
#define JITLOG_CALL0_(n, fixed, log, kind, function)                                               \
	JITLOG_ASK_(n, fixed, log, kind, function(), 0, 0, 0)
#define JITLOG_CALL1_(n, fixed, log, kind, function, first)                                        \
	JITLOG_ARGUMENT_(a, n, first);                                                             \
	JITLOG_ASK_(n, false, log, kind, function(JITLOG_(a, n)), JITLOG_KEY_(a, n), 0, 0)
#define JITLOG_CALL2_(n, fixed, log, kind, function, first, second)                                \
	JITLOG_ARGUMENT_(a, n, first);                                                             \
	JITLOG_ARGUMENT_(b, n, second);                                                            \
	JITLOG_ASK_(n, false, log, kind, function(JITLOG_(a, n), JITLOG_(b, n)),                   \
		    JITLOG_KEY_(a, n), JITLOG_KEY_(b, n), 0)
#define JITLOG_CALL3_(n, fixed, log, kind, function, first, second, third)                         \
	JITLOG_ARGUMENT_(a, n, first);                                                             \
	JITLOG_ARGUMENT_(b, n, second);                                                            \
	JITLOG_ARGUMENT_(c, n, third);                                                             \
	JITLOG_ASK_(n, false, log, kind, function(JITLOG_(a, n), JITLOG_(b, n), JITLOG_(c, n)),    \
		    JITLOG_KEY_(a, n), JITLOG_KEY_(b, n), JITLOG_KEY_(c, n))

enum jitlog_want {
	JITLOG_WANT_PASSES = 1, /* always set */
	JITLOG_WANT_TEXT = 2,
	JITLOG_WANT_MAP = 4,
	JITLOG_WANT_GATES = 8,
	JITLOG_WANT_FILES = 16,
	JITLOG_WANT_ADVICE = 32,
	JITLOG_WANT_STRUCTURE = 64,
	JITLOG_WANT_LOCALS = 128,
	JITLOG_WANT_OBJECTS = 256,
};

struct jitlog_thread_state;
struct jitlog_object;
struct jitlog_member;

/* In replay a log starts with this table, which grows at its end. */
struct jitlog_table_ {
	size_t size;
	bool direct; /* fixed data may be loaded from its own address */
	unsigned wants;
	uint64_t gates, closed_from;
	const void *(*fixed_bytes)(struct jitlog *, uint64_t address, size_t size);
	const char *(*fixed_string)(struct jitlog *, uint64_t address);
	uint64_t (*data)(struct jitlog *, unsigned kind, uint64_t address, size_t size);
	uint64_t (*call)(struct jitlog *, unsigned kind, uint64_t a, uint64_t b, uint64_t c);
	const void *(*bytes)(struct jitlog *, unsigned kind, uint64_t address, size_t size);
	const char *(*string)(struct jitlog *, unsigned kind, uint64_t address);
	const void *(*get)(struct jitlog *, unsigned kind, uint64_t key, size_t *size);
	uint64_t (*place)(struct jitlog *);
	void (*emit)(struct jitlog *, uint64_t address, const void *bytes, size_t size);
	void (*give_up)(struct jitlog *, const char *reason);
	void (*refuse)(struct jitlog *, const char *format, ...) JITLOG_PRINTF_(2);
	void (*pass)(struct jitlog *, const char *name);
	void (*section)(struct jitlog *, const char *title);
	void (*print)(struct jitlog *, const char *format, ...) JITLOG_PRINTF_(2);
	void (*decision)(struct jitlog *, const struct jitlog_position *, const char *format, ...)
		JITLOG_PRINTF_(3);
	void (*gate)(struct jitlog *, const struct jitlog_position *, const char *name);
	void (*map)(struct jitlog *, uint64_t offset, const struct jitlog_position *);
	void (*name)(struct jitlog *, uint64_t address, const char *format, ...) JITLOG_PRINTF_(3);
	void (*frame_rule)(struct jitlog *, uint64_t offset, const struct jitlog_frame_rule *);
	void (*frame)(struct jitlog *, uint64_t stack_address, const struct jitlog_position *);
	void (*file)(struct jitlog *, const char *name, const void *bytes, size_t size);
	void (*advise)(struct jitlog *, const char *file_name, const char *format, ...)
		JITLOG_PRINTF_(3);
	void (*block)(struct jitlog *, const char *name);
	void (*edge)(struct jitlog *, const char *name);
	void (*origin)(struct jitlog *, const struct jitlog_position *);
	void (*locals)(struct jitlog *, uint64_t at, const struct jitlog_position *,
		       const struct jitlog_local *locals, size_t count);
	void (*deoptimised)(struct jitlog *, uint64_t low, uint64_t high);
	void (*thread)(struct jitlog *, const struct jitlog_thread_state *);
	void (*object)(struct jitlog *, const struct jitlog_object *);
	void (*member)(struct jitlog *, const struct jitlog_member *);
};

static inline struct jitlog_table_ *jitlog_table_of_(struct jitlog *log)
{
	return (struct jitlog_table_ *)(void *)log;
}

#define JITLOG_REPORT_(log, want, entry, ...)                                                      \
	JITLOG_NUMBERED_(JITLOG_REPORT_AS_, __COUNTER__, log, want, entry, __VA_ARGS__)
#define JITLOG_REPORT_AS_(n, handle, want, entry, ...)                                             \
	struct jitlog *JITLOG_(log, n) = (handle);                                                 \
	if (JITLOG_WANTS_(JITLOG_(log, n), want))                                                  \
	jitlog_table_of_(JITLOG_(log, n))->entry(JITLOG_(log, n), __VA_ARGS__)
#define JITLOG_GATE_(log, position, name)                                                          \
	JITLOG_NUMBERED_(JITLOG_GATE_AS_, __COUNTER__, log, position, name)
#define JITLOG_GATE_AS_(n, handle, position, name)                                                 \
	struct jitlog *JITLOG_(log, n) = (handle);                                                 \
	bool JITLOG_(open, n) = jitlog_count_gate_(JITLOG_(log, n));                               \
	if (JITLOG_WANTS_(JITLOG_(log, n), JITLOG_WANT_GATES))                                     \
		jitlog_table_of_(JITLOG_(log, n))->gate(JITLOG_(log, n), position, name);          \
	JITLOG_(open, n)

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"

#ifdef JITLOG_REPLAY

#define JITLOG_WANTS_(log, want) ((jitlog_table_of_(log)->wants & (want)) != 0)
#define JITLOG_PLACE_(log, allocation) ((JITLOG_TYPE_(allocation))jitlog_place_(log))

#define JITLOG_FIXED_DATA_(n, log, lvalue)                                                         \
	__extension__({                                                                            \
		JITLOG_LOCATE_(n, lvalue);                                                         \
		__builtin_memcpy(&JITLOG_(value, n),                                               \
				 jitlog_fixed_data_(log, (uintptr_t)JITLOG_(at, n),                \
						    sizeof(JITLOG_(value, n))),                    \
				 sizeof(JITLOG_(value, n)));                                       \
		JITLOG_(value, n);                                                                 \
	})

#define JITLOG_VARIABLE_DATA_(n, log, kind, lvalue)                                                \
	__extension__({                                                                            \
		JITLOG_LOCATE_(n, lvalue);                                                         \
		uint64_t JITLOG_(bits, n) = jitlog_data_(log, kind, (uintptr_t)JITLOG_(at, n),     \
							 sizeof(JITLOG_(value, n)));               \
		JITLOG_UNPACK_(JITLOG_(value, n), JITLOG_(bits, n));                               \
		JITLOG_(value, n);                                                                 \
	})

#define JITLOG_ASK_(n, once, log, kind, call, a, b, c)                                             \
	JITLOG_TYPE_(call) JITLOG_(value, n);                                                      \
	uint64_t JITLOG_(bits, n) = jitlog_call_(log, kind, a, b, c);                              \
	JITLOG_UNPACK_(JITLOG_(value, n), JITLOG_(bits, n));                                       \
	JITLOG_(value, n)

static inline const void *jitlog_fixed_data_(struct jitlog *log, uint64_t address, size_t size)
{
	if (__builtin_expect(jitlog_table_of_(log)->direct, 1))
		return (const void *)(uintptr_t)address;
	return jitlog_table_of_(log)->fixed_bytes(log, address, size);
}

static inline const void *jitlog_fixed_bytes_(struct jitlog *log, const void *bytes, size_t size)
{
	return bytes ? jitlog_fixed_data_(log, (uintptr_t)bytes, size) : NULL;
}

static inline const char *jitlog_fixed_string_(struct jitlog *log, const char *string)
{
	if (jitlog_table_of_(log)->direct || !string)
		return string;
	return jitlog_table_of_(log)->fixed_string(log, (uintptr_t)string);
}

static inline uint64_t jitlog_data_(struct jitlog *log, unsigned kind, uint64_t at, size_t size)
{
	return jitlog_table_of_(log)->data(log, kind, at, size);
}

static inline uint64_t jitlog_call_(struct jitlog *log, unsigned kind, uint64_t a, uint64_t b,
				    uint64_t c)
{
	return jitlog_table_of_(log)->call(log, kind, a, b, c);
}

static inline const void *jitlog_variable_bytes_(struct jitlog *log, unsigned kind,
						 const void *bytes, size_t size)
{
	return bytes ? jitlog_table_of_(log)->bytes(log, kind, (uintptr_t)bytes, size) : NULL;
}

static inline const char *jitlog_variable_string_(struct jitlog *log, unsigned kind,
						  const char *string)
{
	return string ? jitlog_table_of_(log)->string(log, kind, (uintptr_t)string) : NULL;
}

static inline uint64_t jitlog_place_(struct jitlog *log)
{
	return jitlog_table_of_(log)->place(log);
}

static inline bool jitlog_count_gate_(struct jitlog *log)
{
	return ++jitlog_table_of_(log)->gates < jitlog_table_of_(log)->closed_from;
}

static inline void jitlog_emit(struct jitlog *log, uint64_t address, const void *bytes, size_t size)
{
	jitlog_table_of_(log)->emit(log, address, bytes, size);
}

static inline void jitlog_give_up(struct jitlog *log, const char *reason)
{
	jitlog_table_of_(log)->give_up(log, reason);
}

#else /* the record build and the build without libjitlog */

#define JITLOG_WANTS_(log, want) ((void)(log), false)

#define JITLOG_FIXED_DATA_(n, log, lvalue)                                                         \
	__extension__({                                                                            \
		JITLOG_LOCATE_(n, lvalue);                                                         \
		JITLOG_CHECK_(log, JITLOG_(at, n), sizeof(JITLOG_(value, n)));                     \
		JITLOG_(value, n) = *JITLOG_(at, n);                                               \
		JITLOG_(value, n);                                                                 \
	})

#define JITLOG_VARIABLE_DATA_(n, log, kind, lvalue)                                                \
	__extension__({                                                                            \
		JITLOG_LOCATE_(n, lvalue);                                                         \
		JITLOG_LOAD_(n);                                                                   \
		uint64_t JITLOG_(bits, n) = jitlog_first_value_(                                   \
			log, kind, (uintptr_t)JITLOG_(at, n), JITLOG_KEY_(value, n));              \
		JITLOG_UNPACK_(JITLOG_(value, n), JITLOG_(bits, n));                               \
		JITLOG_(value, n);                                                                 \
	})

#define JITLOG_ASK_(n, once, handle, kind, call, a, b, c)                                          \
	struct jitlog *JITLOG_(log, n) = (handle);                                                 \
	JITLOG_TYPE_(call) JITLOG_(value, n);                                                      \
	struct jitlog_answer_ JITLOG_(answer, n) =                                                 \
		once ? jitlog_find_setting_(JITLOG_(log, n), kind)                                 \
		     : jitlog_find_(JITLOG_(log, n), kind, a, b, c);                               \
	if (JITLOG_(answer, n).question) {                                                         \
		JITLOG_(value, n) = call;                                                          \
		JITLOG_(answer, n).bits = (once ? jitlog_keep_setting_ : jitlog_keep_)(            \
			JITLOG_(log, n), JITLOG_(answer, n).question, JITLOG_KEY_(value, n));      \
	}                                                                                          \
	JITLOG_UNPACK_(JITLOG_(value, n), JITLOG_(answer, n).bits);                                \
	JITLOG_(value, n)

#define JITLOG_PLACE_(log, allocation)                                                             \
	((JITLOG_TYPE_(allocation))jitlog_placed_(log, (uint64_t)(allocation)))

/* The value, if question is 0. Otherwise the caller finds it out, and has it kept. */
struct jitlog_answer_ {
	uint64_t bits;
	uint64_t question;
};

static inline struct jitlog_answer_ jitlog_no_answer_(void)
{
	struct jitlog_answer_ answer = { 0, UINT64_MAX };

	return answer;
}

JITLOG_CALL_(struct jitlog_answer_ jitlog_find_(struct jitlog *log, unsigned kind, uint64_t a,
						uint64_t b, uint64_t c),
	     return jitlog_no_answer_())
JITLOG_CALL_(struct jitlog_answer_ jitlog_find_setting_(struct jitlog *log, unsigned kind),
	     return jitlog_no_answer_())
JITLOG_CALL_(uint64_t jitlog_keep_(struct jitlog *log, uint64_t question, uint64_t bits),
	     return bits)
JITLOG_CALL_(uint64_t jitlog_keep_setting_(struct jitlog *log, uint64_t question, uint64_t bits),
	     return bits)
JITLOG_CALL_(uint64_t jitlog_first_value_(struct jitlog *log, unsigned kind, uint64_t address,
					  uint64_t bits),
	     return bits)
JITLOG_CALL_(const void *jitlog_variable_bytes_(struct jitlog *log, unsigned kind,
						const void *bytes, size_t size),
	     return bytes)
JITLOG_CALL_(const char *jitlog_variable_string_(struct jitlog *log, unsigned kind,
						 const char *string),
	     return string)
JITLOG_CALL_(uint64_t jitlog_placed_(struct jitlog *log, uint64_t address), return address)
JITLOG_CALL_(void jitlog_emit(struct jitlog *log, uint64_t address, const void *bytes, size_t size),
	     return )
JITLOG_CALL_(void jitlog_give_up(struct jitlog *log, const char *reason), return )

static inline const void *jitlog_fixed_bytes_(struct jitlog *log, const void *bytes, size_t size)
{
	return bytes;
}

static inline const char *jitlog_fixed_string_(struct jitlog *log, const char *string)
{
	return string;
}

static inline bool jitlog_count_gate_(struct jitlog *log)
{
	return true;
}

#endif

/* The checking mode, in which each read of fixed data is logged with its place in the source. */
struct jitlog_site_ {
	const char *function, *file;
	uint64_t line;
};

JITLOG_CALL_(void jitlog_expect_checks_(void), return )
JITLOG_CALL_(void jitlog_check_(struct jitlog *log, const void *data, size_t size,
				const struct jitlog_site_ *site),
	     return )

#if defined(JITLOG_RECORD) && defined(JITLOG_CHECK)

#define JITLOG_HERE_                                                                               \
	__extension__({                                                                            \
		static const struct jitlog_site_ jitlog_here_ = { __func__, __FILE__, __LINE__ };  \
		&jitlog_here_;                                                                     \
	})
#define JITLOG_CHECK_(log, at, size)                                                               \
	jitlog_check_(log, (const void *)(uintptr_t)(at), size, JITLOG_HERE_)
#define JITLOG_FIXED_BYTES_(log, bytes, size) jitlog_checked_bytes_(log, bytes, size, JITLOG_HERE_)
#define JITLOG_FIXED_STRING_(log, string) jitlog_checked_string_(log, string, JITLOG_HERE_)

static __attribute__((constructor)) void jitlog_start_checks_(void)
{
	jitlog_expect_checks_();
}

static inline const void *jitlog_checked_bytes_(struct jitlog *log, const void *bytes, size_t size,
						const struct jitlog_site_ *site)
{
	jitlog_check_(log, bytes, size, site);
	return bytes;
}

static inline const char *jitlog_checked_string_(struct jitlog *log, const char *string,
						 const struct jitlog_site_ *site)
{
	jitlog_check_(log, string, string ? __builtin_strlen(string) + 1 : 0, site);
	return string;
}

#else

#define JITLOG_CHECK_(log, at, size) (void)(log)
#define JITLOG_FIXED_BYTES_(log, bytes, size) jitlog_fixed_bytes_(log, bytes, size)
#define JITLOG_FIXED_STRING_(log, string) jitlog_fixed_string_(log, string)

#endif

JITLOG_CALL_(void jitlog_patch_site(struct jitlog *log, uint64_t offset, uint64_t size), return )

#pragma GCC diagnostic pop

/* NOLINTEND(bugprone-macro-parentheses) */

#ifdef __cplusplus
}
#endif

#endif
