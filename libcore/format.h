/* The layout of a Linux core's notes, which reading and writing share. */
#ifndef LIBCORE_FORMAT_H
#define LIBCORE_FORMAT_H

#include <libcore.h>

/* The note that marks a core as libcore's own. */
#define OWN_NOTE_OWNER "LIBCORE"
#define OWN_NOTE_TYPE 0x4c434f52

/* This note is an array of these: the process's memory, where the segments hold only parts. */
#define OUTLINE_NOTE_TYPE 0x4c434f31

struct outline {
	uint64_t start, end, permissions;
};

/* Each scrap is two LEB128 numbers and its bytes: see libcore(3). */
#define SCRAPS_NOTE_TYPE 0x4c435331
#define SCRAP_PERMISSION_BITS 3

/* In the cores that libcore writes: memory past the segment's file size is zeros. */
#define PF_REST_IS_ZERO 0x00100000

#define MAX_STATUS_REGISTERS 34
#define SIGINFO_SIZE 128

/* NT_PRSTATUS. The processor decides how many registers there are; eight more bytes follow. */
struct status_note {
	int32_t signal, code, error;
	int16_t current_signal;
	uint64_t pending, held;
	int32_t tid, parent, group, session;
	uint64_t times[8];
	uint64_t registers[MAX_STATUS_REGISTERS + 1];
};

/* NT_PRPSINFO */
struct process_note {
	char state, state_letter, zombie, nice;
	uint64_t flags;
	uint32_t user, user_group;
	int32_t pid, parent, group, session;
	char name[16];
	char arguments[80];
};

/* NT_SIGINFO, and what a signal handler is given. */
struct signal_note {
	int32_t number, error, code;
	union {
		uint64_t address;
		int32_t sender;
		char whole[SIGINFO_SIZE - 16];
	};
};

/* Where a block of saved registers has each one, counted in words. */
struct register_layout {
	unsigned words;
	unsigned pc, flags;
	uint8_t general[CORE_REGISTERS];
};

struct arch {
	enum core_arch id;
	const char *name;
	uint16_t machine;
	unsigned register_count, sp, fp; /* DWARF numbers */
	uint32_t preserved;              /* a bit for each register that a callee must restore */
	const char *register_names[CORE_REGISTERS];
	struct register_layout status;  /* in NT_PRSTATUS */
	struct register_layout context; /* in a signal frame's mcontext */
};

/* These return NULL for a processor that libcore does not know. */
const struct arch *arch_by_id(enum core_arch id);
const struct arch *arch_by_machine(unsigned machine);

/* The index of the thread pointer in the NT_PRSTATUS of x86-64. */
#define X86_FS_BASE 21

struct core_registers decode_registers(const struct arch *arch,
				       const struct register_layout *layout, const uint64_t *words);
struct core_signal decode_signal(const struct signal_note *note);
bool signal_dumps_core(int number);

#endif
