/* Computes CRC-32C, with the processor's instruction where it has one, and the layout's hash. */
#include "libjitlog/format/hash.h"

#include <string.h>

#define POLYNOMIAL 0x82f63b78U
#define SHIFT_1(crc) ((crc) >> 1 ^ ((crc)&1 ? POLYNOMIAL : 0))
#define SHIFT_4(crc) SHIFT_1(SHIFT_1(SHIFT_1(SHIFT_1(crc))))
#define ROW(n) SHIFT_4(n), SHIFT_4((n) + 1), SHIFT_4((n) + 2), SHIFT_4((n) + 3)

uint32_t jl_checksum_by_table(uint32_t sum, const void *bytes, size_t size)
{
	static const uint32_t nibbles[16] = { ROW(0U), ROW(4U), ROW(8U), ROW(12U) };
	uint32_t crc = ~sum;

	for (const uint8_t *at = bytes; size; size--) {
		crc ^= *at++;
		crc = crc >> 4 ^ nibbles[crc & 15];
		crc = crc >> 4 ^ nibbles[crc & 15];
	}
	return ~crc;
}

#if defined(__x86_64__)
#define WITH_CRC __attribute__((target("sse4.2")))
#define HAS_CRC() __builtin_cpu_supports("sse4.2")
#define CRC_8 __builtin_ia32_crc32qi
#define CRC_16 __builtin_ia32_crc32hi
#define CRC_32 __builtin_ia32_crc32si
#define CRC_64 __builtin_ia32_crc32di
#elif defined(__aarch64__) && !defined(__clang__)
#include <sys/auxv.h>
#define WITH_CRC __attribute__((target("+crc")))
#define HAS_CRC() (getauxval(AT_HWCAP) & HWCAP_CRC32)
#define CRC_8 __builtin_aarch64_crc32cb
#define CRC_16 __builtin_aarch64_crc32ch
#define CRC_32 __builtin_aarch64_crc32cw
#define CRC_64 __builtin_aarch64_crc32cx
#endif

#ifdef WITH_CRC

static inline uint64_t load(const uint8_t *at, size_t size)
{
	uint64_t word = 0;

	memcpy(&word, at, size);
	return word;
}

/* If a constructor comes here before the processor is known, the table gives the same sum. */
WITH_CRC uint32_t jl_checksum(uint32_t sum, const void *bytes, size_t size)
{
	const uint8_t *at = bytes;
	uint64_t crc = ~sum;

	if (!HAS_CRC())
		return jl_checksum_by_table(sum, bytes, size);
	for (; size >= 32; size -= 32, at += 32) {
		crc = CRC_64(CRC_64(crc, load(at, 8)), load(at + 8, 8));
		crc = CRC_64(CRC_64(crc, load(at + 16, 8)), load(at + 24, 8));
	}
	if (size & 16)
		crc = CRC_64(CRC_64(crc, load(at, 8)), load(at + 8, 8));
	if (size & 8)
		crc = CRC_64(crc, load(at + (size & 16), 8));
	if (size & 4)
		crc = CRC_32(crc, load(at + (size & 24), 4));
	if (size & 2)
		crc = CRC_16(crc, load(at + (size & 28), 2));
	if (size & 1)
		crc = CRC_8(crc, at[size - 1]);
	return ~(uint32_t)crc;
}

#else

uint32_t jl_checksum(uint32_t sum, const void *bytes, size_t size)
{
	return jl_checksum_by_table(sum, bytes, size);
}

#endif

uint64_t jl_layout_hash(const struct jitlog_compiler *compiler)
{
	uint32_t sum = jl_checksum(0, compiler->layout, compiler->layout_count * sizeof(uint64_t));

	return (uint64_t)compiler->layout_count << 32 | sum;
}
