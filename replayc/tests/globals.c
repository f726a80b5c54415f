/* Has globals of every kind of C type, and aborts. It is compiled twice, once with -DOTHER. */
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define KEPT __attribute__((used))

#ifdef OTHER

struct secret {
	int code;
};

struct secret *hidden = &(struct secret){ 42 };
KEPT static short twin = 2;

#else

enum colour {
	RED = -1,
	GREEN,
	BLUE
};

enum mode {
	READS = 1,
	WRITES = 2
};

typedef struct node {
	const char *label;
	struct node *next;
} node;

extern struct secret *hidden;
KEPT static int twin = 1;
node last = { "last\033[31m", NULL }, first = { "first", &last };
int many[1000] = { [999] = 7 };

struct machine {
	struct {
		bool verbose;
		enum colour colour;
		enum mode mode;
		double ratio;
		float scale;
	} options;
	unsigned small : 3;
	int negative : 5;
	uint64_t wide : 40;
	union {
		uint32_t word;
		uint8_t bytes[4];
	};
	char name[8];
	short grid[2][3];
	node *list;
	struct secret *secret;
	int (*start)(void);
} vm = { { true, RED, READS | WRITES, 0.5, -1.25F },
	 5,
	 -3,
	 1099511627775,
	 { 0x04030201 },
	 "machine",
	 { { 1, 2, 3 }, { 4, 5, -6 } },
	 &first,
	 NULL,
	 NULL };

int main(void)
{
	vm.secret = hidden;
	vm.start = main;
	abort();
}

#endif
